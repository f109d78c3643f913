package solver

import (
	"context"
	"slices"
)

// preflow is the state of the first-in, first-out push-relabel algorithm of Goldberg
// and Tarjan, with global relabelling. It takes O(n³) time at worst. Only the first
// phase runs, since that gives the cut.
type preflow struct {
	nodes []flowNode
	// label is a lower bound on a node's distance from a deficit, such as a target has.
	label []int32
	// cutOff labels the nodes that cannot reach one.
	cutOff int32
	// labelled lists the nodes that can, nearest first, and active those with an excess.
	labelled, active []int32
	work             int
}

type flowNode struct {
	excess int64
	// current is the first edge that may still lead downhill.
	current int32
}

func newPreflow(nodes int) preflow {
	return preflow{nodes: make([]flowNode, nodes), label: make([]int32, nodes), cutOff: int32(nodes), labelled: make([]int32, 0, nodes)}
}

// minimumCut marks the targets' side of a minimum cut that has all of sources on the other side.
func (f *flowNetwork) minimumCut(ctx context.Context, sources []bool) ([]bool, error) {
	flow, ok := f.fit(sources)
	if !ok {
		clear(f.flow)
		flow, _ = f.fit(sources)
	}
	var round []int32
	for f.relabelAll(0); len(f.active) > 0; {
		round, f.active = f.active, round[:0]
		for _, v := range round {
			f.discharge(v)
		}
		if f.work > len(f.nodes)+len(f.edges)/4 {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			f.relabelAll(0)
		}
	}
	for _, node := range f.nodes {
		flow -= max(0, node.excess)
	}
	// Cuts that tie as decimals differ by rounding. Ignoring it picks the same one at any scale.
	f.relabelAll(flow >> 46)
	sinkSide := make([]bool, len(f.nodes))
	for _, v := range f.labelled {
		sinkSide[v] = true
	}
	return sinkSide, ctx.Err()
}

// relabelAll labels each node with its distance from a deficit, leaving out
// deficits and residuals of at most slack.
func (f *flowNetwork) relabelAll(slack int64) {
	f.labelled, f.active, f.work = f.labelled[:0], f.active[:0], 0
	for v := range int32(len(f.label)) {
		f.label[v], f.nodes[v].current = f.cutOff, f.start[v]
		if f.nodes[v].excess < -slack {
			f.label[v], f.labelled = 0, append(f.labelled, v)
		}
	}
	for i := 0; i < len(f.labelled); i++ {
		label := f.label[f.labelled[i]] + 1
		for _, e := range f.edgesOf(f.labelled[i]) {
			if f.label[e.head] == f.cutOff && f.edges[e.mate].residual > slack {
				f.label[e.head], f.labelled = label, append(f.labelled, e.head)
				if f.nodes[e.head].excess > 0 {
					f.active = append(f.active, e.head)
				}
			}
		}
	}
	slices.Reverse(f.active) // farthest first, so that excesses merge on their way
}

// discharge pushes v's excess downhill, and relabels v if some is left.
func (f *flowNetwork) discharge(v int32) {
	node := &f.nodes[v]
	f.work++
	for f.label[v] != f.cutOff {
		downhill := f.label[v] - 1
		for i, end := node.current, f.start[v+1]; i < end; i++ {
			e := &f.edges[i]
			if e.residual == 0 || f.label[e.head] != downhill {
				continue
			}
			amount, head := min(node.excess, e.residual), &f.nodes[e.head]
			e.residual -= amount
			f.edges[e.mate].residual += amount
			if head.excess += amount; head.excess > 0 && head.excess <= amount {
				f.active = append(f.active, e.head)
			}
			if node.excess -= amount; node.excess == 0 {
				node.current = i
				return
			}
		}
		f.label[v], node.current = f.cutOff, f.start[v]
		for _, e := range f.edgesOf(v) {
			if e.residual > 0 {
				f.label[v] = min(f.label[v], f.label[e.head]+1)
			}
		}
		f.work += len(f.edgesOf(v))
	}
}
