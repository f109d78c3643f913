package solver

import (
	"context"
	"slices"
)

// fast solves the paper's game for several aims at once, in O(m log m) time for one.
//
// What it costs to steer the attacker along an arc does not depend on where the
// attacker is being led. So one run of Dijkstra's algorithm under those costs
// gives the cheapest way to every node, and each node is tried as the choke when
// it is settled.
func fast(ctx context.Context, b *board, aims []aim) ([]claim, error) {
	best := make([]trap, len(aims))
	limit := 0.0
	for i, a := range aims {
		best[i] = noTrap
		limit = max(limit, a.budget)
	}
	spent, via := filled(b.nodes, infinity), make([]int32, b.nodes)
	spent[b.source] = 0
	queue := newNodeHeap(b.source)
	var arcsOut ladder
	// Steering along the widest arc is free, and such nodes need not go through the heap.
	var free []heapEntry
	for step := 0; len(queue)+len(free) > 0; step++ {
		if err := cancelled(ctx, step); err != nil {
			return nil, err
		}
		var next heapEntry
		if len(free) > 0 {
			next, free = free[len(free)-1], free[:len(free)-1]
		} else if next = queue.pop(); next.key > spent[next.node] {
			continue
		}
		arcsOut.load(b.arcs, b.out.at(next.node))
		for i, a := range aims {
			if !AtMost(arcsOut.floor, best[i].level) || !AtMost(next.key, min(a.budget, best[i].stakeFor(a))) {
				continue
			}
			if t := trapAt(b, &arcsOut, next, a); t.beats(best[i]) {
				best[i] = t
			}
		}
		queue = slices.Grow(queue, len(arcsOut.steer)) // at once, for a hub
		for k, steer := range arcsOut.steer {
			r, cost := arcsOut.rungs[k].link, next.key+steer
			if !AtMost(cost, limit) {
				break
			}
			if AtMost(spent[r.node], cost) || b.isTarget[r.node] {
				continue
			}
			if spent[r.node], via[r.node] = cost, r.arc; steer == 0 {
				free = append(free, heapEntry{cost, r.node})
			} else {
				queue.push(cost, r.node)
			}
		}
	}
	claims := make([]claim, len(aims))
	for i, t := range best {
		claims[i] = claim{cost: infinity}
		if t != noTrap {
			claims[i] = t.spring(b, b.pathTo(t.node, via))
		}
	}
	return claims, nil
}

// stakeFor is the most that a better trap than t could spend on steering.
func (t trap) stakeFor(a aim) float64 {
	if a.goal != nil || t.level == 0 {
		return t.cost
	}
	return infinity
}

func trapAt(b *board, arcsOut *ladder, settled heapEntry, a aim) trap {
	if a.goal != nil {
		return trap{settled.node, *a.goal, settled.key + b.chokeCost(settled.node, *a.goal)}
	}
	level, cost := arcsOut.choke(settled.key, a.budget)
	return trap{settled.node, level, cost}
}
