package solver

// adjacency lists a chosen set of arcs by node, in the network's order.
type adjacency struct {
	start []int32
	links []link
}

// link is an arc with the node at its other end.
type link struct{ arc, node int32 }

func (adj *adjacency) at(node int32) []link { return adj.links[adj.start[node]:adj.start[node+1]] }

func (adj *adjacency) nodes() int { return len(adj.start) - 1 }

// direction is the way an adjacency follows arcs.
type direction bool

const (
	forward  direction = false
	backward direction = true
)

func (d direction) ends(a *Arc) (near, far int32) {
	if d == backward {
		return a.To, a.From
	}
	return a.From, a.To
}

func newAdjacency(nodes int, arcs []Arc, keep []bool, dir direction) adjacency {
	// start is shifted by one, so that filling leaves each entry where it belongs.
	start := make([]int32, nodes+2)
	for i := range arcs {
		if keep[i] {
			near, _ := dir.ends(&arcs[i])
			start[near+2]++
		}
	}
	for v := 2; v < len(start); v++ {
		start[v] += start[v-1]
	}
	links := make([]link, start[nodes+1])
	for i := range arcs {
		if keep[i] {
			near, far := dir.ends(&arcs[i])
			links[start[near+1]] = link{int32(i), far}
			start[near+1]++
		}
	}
	return adjacency{start: start[:nodes+1], links: links}
}

// reach searches breadth first from roots, along the links that follow accepts
// (all, if it is nil). It returns the nodes found, as marks and in order.
func (adj *adjacency) reach(roots []int32, follow func(link) bool) (found []bool, order []int32) {
	found = make([]bool, adj.nodes())
	order = make([]int32, 0, adj.nodes())
	for _, root := range roots {
		if !found[root] {
			found[root] = true
			order = append(order, root)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, l := range adj.at(order[i]) {
			if !found[l.node] && (follow == nil || follow(l)) {
				found[l.node] = true
				order = append(order, l.node)
			}
		}
	}
	return found, order
}

func filled[T int32 | float64](n int, value T) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = value
	}
	return values
}
