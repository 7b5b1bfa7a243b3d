package analysis

// Survey says how the rows were sampled from a population.
type Survey struct {
	Weights string `json:"weights,omitempty" column:"number" label:"Sampling weights" doc:"How many members of the population each row stands for."`
	Cluster string `json:"cluster,omitempty" column:"any" label:"Clusters" doc:"The units that were sampled whole, such as schools or households."`
	Strata  string `json:"strata,omitempty" column:"any" label:"Strata" doc:"The parts of the population that were sampled separately, such as regions."`
}

// Columns names the design's columns. A nil survey has none.
func (s *Survey) Columns() (names []string) {
	if s == nil {
		return nil
	}
	for _, name := range []string{s.Weights, s.Cluster, s.Strata} {
		if name != "" {
			names = append(names, name)
		}
	}
	return names
}
