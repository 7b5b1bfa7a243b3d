package tree

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/learntest"
)

// example votes among three classes: for the first where x < 2, and otherwise by a category.
func example() (m *Model, x *learn.Frame, want []float64) {
	missing := math.NaN()
	x = learntest.Frame([]float64{1, 2, missing, 5, 5}, []float64{0, 0, 1, missing, 7})
	var t Tree
	t.Reset()
	left := t.Divide(0, &Split{Feature: 0, Cut: 2, MissingRight: true})
	t.SetShares(left, []float64{1, 0, 0})
	byLevel := Split{Feature: 1, Categorical: true}
	byLevel.Right.Add(0)
	left = t.Divide(left+1, &byLevel)
	t.SetShares(left, []float64{0.25, 0.25, 0.5})
	t.SetShares(left+1, []float64{0, 1, 0})
	m = NewModel(Average, 3, []Levels{nil, {1, 0}})
	m.Trees = []Tree{t}
	return m, x, []float64{1, 0, 0, 0.25, 0.25, 0.5, 0, 1, 0, 0.25, 0.25, 0.5, 0.25, 0.25, 0.5}
}

// firstFormat is the example as it was first saved. Every release must load it.
const firstFormat = `{"format":1,"combination":"average","round":1,"base":"AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA","levels":[null,"AQA="],` +
	`"weights":"AAAAAAAA8D8=","cuts":"AAAAAAAAAEA=","values":"AAAAAAAA0D8AAAAAAADQPwAAAAAAAOA/","nodes":"BAACAAgBAAAAAQIB"}`

var exampleShape = learn.Shape{Features: 2, Classes: 3}

func TestFirstFormatLoads(t *testing.T) {
	m, x, want := example()
	learntest.Near(t, "fitted", learntest.Predict(t, m, x), want, 0)
	if saved, err := m.Save(); err != nil || string(saved) != firstFormat {
		t.Fatalf("saved %s with the error %v", saved, err)
	}
	loaded, err := Load([]byte(firstFormat), exampleShape)
	if err != nil {
		t.Fatal(err)
	}
	learntest.Near(t, "loaded", learntest.Predict(t, loaded, x), want, 0)
}

func TestDamagedNodesAreRefusedOrHarmless(t *testing.T) {
	_, x, _ := example()
	rapid.Check(t, func(r *rapid.T) {
		var s saved
		if err := json.Unmarshal([]byte(firstFormat), &s); err != nil {
			r.Fatal(err)
		}
		at := rapid.IntRange(0, len(s.Nodes)-1).Draw(r, "at")
		s.Nodes = slices.Replace(s.Nodes, at, at+1, rapid.SliceOfN(rapid.Byte(), 0, 2).Draw(r, "bytes")...)
		damaged, _ := json.Marshal(s)
		m, err := Load(damaged, exampleShape)
		if errors.Is(err, learn.ErrDamaged) {
			return
		}
		for row := range slices.Chunk(learntest.Predict(t, m, x), 3) {
			if row[0]+row[1]+row[2] != 1 {
				r.Fatalf("predicted %v", row)
			}
		}
	})
}

func TestRareLevelsShareACode(t *testing.T) {
	f := &learn.Feature{Levels: make([]string, 1001), Values: []float64{999, math.NaN()}}
	for level := range 1000 {
		f.Values = append(f.Values, float64(level))
	}
	got := NewLevels(f).Codes([]float64{999, 0, 252, 253, 998, 1000, math.NaN()})
	if want := []uint8{0, 1, 253, 254, 254, Missing, Missing}; !slices.Equal(got, want) {
		t.Errorf("got codes %v, want %v", got, want)
	}
}
