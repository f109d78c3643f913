package solver

const (
	// supplyBits bounds all the flow that leaves the source.
	supplyBits = 59
	// uncuttable is more than any flow. An edge and its mate together fit an int64.
	uncuttable = 1 << 61
)

// flowNetwork is a board's residual graph, with whole-number capacities. All
// arcs between two nodes share one pair of edges, which halves a two-way network.
type flowNetwork struct {
	start   []int32
	edges   []edge
	edgeOf  []int32
	targets []int32
	preflow
}

type edge struct {
	residual   int64
	head, mate int32
}

func newFlowNetwork(b *board, in *adjacency) *flowNetwork {
	f := &flowNetwork{start: make([]int32, b.nodes+1), edgeOf: make([]int32, len(b.arcs)), targets: b.targets}
	f.edges = make([]edge, 0, len(b.out.links))
	// edgeTo[w] is the current node's edge to w, unless it lies before that node's first.
	edgeTo := filled(b.nodes, none)
	against := make([]int32, len(b.arcs))
	for v := range int32(b.nodes) {
		f.start[v] = int32(len(f.edges))
		edgeFor := func(w int32) int32 {
			if edgeTo[w] < f.start[v] {
				edgeTo[w] = int32(len(f.edges))
				f.edges = append(f.edges, edge{head: w})
			}
			return edgeTo[w]
		}
		for _, l := range b.out.at(v) {
			f.edgeOf[l.arc] = edgeFor(l.node)
		}
		for _, l := range in.at(v) {
			against[l.arc] = edgeFor(l.node)
		}
	}
	f.start[b.nodes] = int32(len(f.edges))
	for _, l := range b.out.links {
		along, back := f.edgeOf[l.arc], against[l.arc]
		f.edges[along].mate, f.edges[back].mate = back, along
	}
	f.preflow = newPreflow(b.nodes)
	return f
}

func (f *flowNetwork) edgesOf(node int32) []edge { return f.edges[f.start[node]:f.start[node+1]] }

func (f *flowNetwork) clear() {
	for i := range f.edges {
		f.edges[i].residual = 0
	}
}

func (f *flowNetwork) addCapacity(arc int32, capacity int64) {
	e := &f.edges[f.edgeOf[arc]]
	e.residual = min(e.residual+capacity, uncuttable)
}
