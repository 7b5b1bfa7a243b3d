package codec

import "encoding/json"

// DecodeMethod reads a model that has no settings, given as "name" or as {"method": "name"}.
func DecodeMethod(data []byte, name *string) error {
	if data[0] != '{' {
		return json.Unmarshal(data, name)
	}
	return DecodeStrict(data, &struct {
		Method *string `json:"method"`
	}{name})
}
