package onnx

import (
	"encoding/binary"
	"math"

	"google.golang.org/protobuf/encoding/protowire"
)

// This file encodes the few messages of onnx.proto that a model needs. The numbers are their fields'.

type message []byte

func (m message) number(field protowire.Number, n int) message {
	return protowire.AppendVarint(protowire.AppendTag(m, field, protowire.VarintType), uint64(n))
}

func (m message) text(field protowire.Number, text string) message {
	return protowire.AppendString(protowire.AppendTag(m, field, protowire.BytesType), text)
}

func (m message) nested(field protowire.Number, inner message) message {
	return protowire.AppendBytes(protowire.AppendTag(m, field, protowire.BytesType), inner)
}

// The element types of TensorProto.DataType.
const (
	int64Type  = 7
	stringType = 8
	boolType   = 9
	doubleType = 11
)

func tensor(name string, elementType int, dims []int) (m message) {
	for _, size := range dims {
		m = m.number(1, size)
	}
	return m.number(2, elementType).text(8, name)
}

const rawData = 9

func doubleTensor(name string, values []float64, dims []int) message {
	raw := make([]byte, 0, 8*len(values))
	for _, v := range values {
		raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(v))
	}
	return tensor(name, doubleType, dims).nested(rawData, raw)
}

func intTensor(name string, values, dims []int) message {
	raw := make([]byte, 0, 8*len(values))
	for _, v := range values {
		raw = binary.LittleEndian.AppendUint64(raw, uint64(v))
	}
	return tensor(name, int64Type, dims).nested(rawData, raw)
}

func boolTensor(name string, values []bool) message {
	raw := make([]byte, len(values))
	for i, v := range values {
		if v {
			raw[i] = 1
		}
	}
	return tensor(name, boolType, []int{len(values)}).nested(rawData, raw)
}

func stringTensor(name string, values []string) message {
	m := tensor(name, stringType, []int{len(values)})
	for _, v := range values {
		m = m.text(6, v)
	}
	return m
}

// column describes an input or an output, which has one value for each of any number of rows.
func column(name string, elementType int, doc string) message {
	shape := message{}.nested(1, message{}.text(2, "rows")).nested(1, message{}.number(1, 1))
	tensorType := message{}.number(1, elementType).nested(2, shape)
	return message{}.text(1, name).nested(2, message{}.nested(1, tensorType)).text(3, doc)
}

const attributeType = 20

func intAttribute(name string, value int) message {
	return message{}.text(1, name).number(3, value).number(attributeType, 2)
}

func intsAttribute(name string, values []int) message {
	m := message{}.text(1, name).number(attributeType, 7)
	for _, v := range values {
		m = m.number(8, v)
	}
	return m
}

func stringsAttribute(name string, values []string) message {
	m := message{}.text(1, name).number(attributeType, 8)
	for _, v := range values {
		m = m.text(9, v)
	}
	return m
}

const mlDomain = "ai.onnx.ml"

func operator(kind, output string, inputs []string, attributes []message) (m message) {
	for _, input := range inputs {
		m = m.text(1, input)
	}
	m = m.text(2, output).text(4, kind)
	for _, a := range attributes {
		m = m.nested(5, a)
	}
	if kind == "LabelEncoder" {
		m = m.text(7, mlDomain)
	}
	return m
}

// The fields of GraphProto.
const (
	nodeField        = 1
	initializerField = 5
	inputField       = 11
	outputField      = 12
)

func model(graph message, version string) message {
	const irVersion, standardSet, mlSet = 8, 17, 2
	return message{}.number(1, irVersion).text(2, "Foldwise").text(3, version).nested(7, graph.text(2, "model")).
		nested(8, message{}.text(1, "").number(2, standardSet)).nested(8, message{}.text(1, mlDomain).number(2, mlSet))
}
