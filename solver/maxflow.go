package solver

import "context"

// preflow is the state of the highest-label push-relabel algorithm of Goldberg and
// Tarjan, with gap and global relabelling. It takes O(n²√m) time at worst. Only
// the first phase runs, since that gives the cut.
type preflow struct {
	nodes []flowNode
	// label is a lower bound on a node's distance from the targets.
	label  []int32
	layers []layer
	// cutOff labels the nodes that cannot reach a target.
	cutOff int32
	// highestActive and highest bound the layers in use.
	highestActive, highest int32
	queue                  []int32
	work                   int
}

type flowNode struct {
	excess                     int64
	current                    int32
	nextActive, next, previous int32
}

// layer heads the lists of the nodes with one label: all of them, and those with excess.
type layer struct{ first, firstActive int32 }

func newPreflow(nodes int) preflow {
	return preflow{
		nodes: make([]flowNode, nodes), label: make([]int32, nodes), layers: make([]layer, nodes+1),
		cutOff: int32(nodes), queue: make([]int32, 0, nodes),
	}
}

// minimumCut marks the targets' side of a minimum cut that has all of sources on
// the other side. It returns nil if the flow exceeds enough.
func (f *flowNetwork) minimumCut(ctx context.Context, sources []bool, enough int64) ([]bool, error) {
	clear(f.nodes)
	for v, isSource := range sources {
		for i := f.start[v]; isSource && i < f.start[v+1]; i++ {
			// Nothing is pushed back in the first phase, so the mate needs no residual.
			if e := &f.edges[i]; !sources[e.head] {
				f.nodes[e.head].excess += e.residual
			}
			f.edges[i].residual = 0
		}
	}
	f.relabelAll(0)
	for step := 0; f.highestActive > 0; step++ {
		if err := cancelled(ctx, step); err != nil {
			return nil, err
		}
		top := &f.layers[f.highestActive]
		v := top.firstActive
		if v == none {
			f.highestActive--
			continue
		}
		top.firstActive = f.nodes[v].nextActive
		f.discharge(v)
		if f.work > 6*len(f.nodes)+len(f.edges)/2 {
			if f.delivered() > enough {
				return nil, nil
			}
			f.relabelAll(0)
		}
	}
	flow := f.delivered()
	if flow > enough {
		return nil, nil
	}
	// Cuts that tie as decimals differ by rounding. Ignoring it picks the same one at any scale.
	f.relabelAll(flow >> 46)
	sinkSide := make([]bool, len(f.nodes))
	for _, v := range f.queue {
		sinkSide[v] = true
	}
	return sinkSide, nil
}

func (f *flowNetwork) delivered() int64 {
	var flow int64
	for _, v := range f.queue {
		if f.label[v] != 0 {
			break // relabelAll queues the targets first, and each once
		}
		flow += f.nodes[v].excess
	}
	return flow
}

// relabelAll labels each node with its distance from the targets, along edges
// with a residual above slack.
func (f *flowNetwork) relabelAll(slack int64) {
	for v := range f.label {
		f.label[v] = f.cutOff
	}
	f.queue, f.work, f.highest, f.highestActive = f.queue[:0], 0, 0, 0
	for _, target := range f.targets {
		if f.label[target] != 0 {
			f.label[target] = 0
			f.queue = append(f.queue, target)
		}
	}
	for i := 0; i < len(f.queue); i++ {
		label := f.label[f.queue[i]] + 1
		for _, e := range f.edgesOf(f.queue[i]) {
			if f.label[e.head] != f.cutOff || f.edges[e.mate].residual <= slack {
				continue
			}
			f.enterLayer(e.head, label)
			if f.nodes[e.head].excess > 0 {
				f.activate(e.head)
			}
			f.queue = append(f.queue, e.head)
		}
	}
}

// discharge pushes v's excess downhill, relabelling v until none is left or v is cut off.
func (f *flowNetwork) discharge(v int32) {
	node := &f.nodes[v]
	for f.label[v] != f.cutOff {
		downhill := f.label[v] - 1
		for i, end := node.current, f.start[v+1]; i < end; i++ {
			e := &f.edges[i]
			if e.residual == 0 || f.label[e.head] != downhill {
				continue
			}
			amount := min(node.excess, e.residual)
			e.residual -= amount
			f.edges[e.mate].residual += amount
			if f.nodes[e.head].excess == 0 && downhill > 0 {
				f.activate(e.head)
			}
			f.nodes[e.head].excess += amount
			if node.excess -= amount; node.excess == 0 {
				node.current = i
				return
			}
		}
		f.relabel(v)
	}
}

func (f *flowNetwork) relabel(v int32) {
	old := f.label[v]
	f.leaveLayer(v)
	if f.layers[old].first == none {
		// No path crosses an empty layer.
		for ; f.highest >= old; f.highest-- {
			for w := f.layers[f.highest].first; w != none; w = f.nodes[w].next {
				f.label[w] = f.cutOff
			}
		}
		f.highestActive = min(f.highestActive, f.highest)
		return
	}
	label := f.cutOff
	edges := f.edgesOf(v)
	for _, e := range edges {
		if e.residual > 0 {
			label = min(label, f.label[e.head]+1)
		}
	}
	f.work += 12 + len(edges)
	if label < f.cutOff {
		f.enterLayer(v, label)
	}
}

func (f *flowNetwork) enterLayer(v, label int32) {
	if label > f.highest {
		f.highest = label
		f.layers[label] = layer{none, none}
	}
	node, into := &f.nodes[v], &f.layers[label]
	f.label[v], node.current, node.next, node.previous = label, f.start[v], into.first, none
	if into.first != none {
		f.nodes[into.first].previous = v
	}
	into.first = v
}

func (f *flowNetwork) leaveLayer(v int32) {
	node := &f.nodes[v]
	if node.previous == none {
		f.layers[f.label[v]].first = node.next
	} else {
		f.nodes[node.previous].next = node.next
	}
	if node.next != none {
		f.nodes[node.next].previous = node.previous
	}
	f.label[v] = f.cutOff
}

func (f *flowNetwork) activate(v int32) {
	in := &f.layers[f.label[v]]
	f.nodes[v].nextActive, in.firstActive = in.firstActive, v
	f.highestActive = max(f.highestActive, f.label[v])
}
