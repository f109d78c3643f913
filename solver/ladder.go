package solver

import (
	"cmp"
	"slices"
)

// ladder holds the arcs out of one node, widest first, with running sums that
// give all of the node's steering costs and choke levels.
type ladder struct {
	rungs []rung
	// floor is the highest floor, below which the node cannot be choked.
	floor float64
}

type rung struct {
	link
	capacity float64
	// steer is the cost of bringing every wider arc down to this one.
	steer float64
}

// sortedRungs appends the given arcs to rungs, widest first. Equal arcs keep their order.
func sortedRungs(rungs []rung, arcs []Arc, links []link) []rung {
	const shortList = 12
	first := len(rungs)
	rungs = slices.Grow(rungs, len(links))
	for _, l := range links {
		next := rung{link: l, capacity: arcs[l.arc].Capacity}
		i := len(rungs)
		rungs = append(rungs, next)
		// Most nodes have a few arcs, and inserting them is faster than a call to sort.
		for ; len(links) <= shortList && i > first && rungs[i-1].capacity < next.capacity; i-- {
			rungs[i] = rungs[i-1]
		}
		rungs[i] = next
	}
	if len(links) > shortList {
		slices.SortFunc(rungs[first:], func(x, y rung) int {
			if x.capacity > y.capacity {
				return -1
			}
			if x.capacity < y.capacity {
				return 1
			}
			return cmp.Compare(x.arc, y.arc)
		})
	}
	return rungs
}

func (l *ladder) load(b *board, node int32) {
	l.rungs = sortedRungs(l.rungs[:0], b.arcs, b.out.at(node))
	l.floor = 0
	// The sums only ever add, so that no digits cancel.
	var cost, rate total
	reduced, reducedFloor := 0, 0.0
	for k := range l.rungs {
		r := &l.rungs[k]
		l.floor = max(l.floor, b.arcs[r.arc].MinCapacity)
		if reduced > 0 {
			cost.add(rate.value() * gap(l.rungs[k-1].capacity, r.capacity))
		}
		for ; !AtMost(l.rungs[reduced].capacity, r.capacity); reduced++ {
			a := &b.arcs[l.rungs[reduced].arc]
			cost.add(a.FixedCost + a.UnitCost*gap(a.Capacity, r.capacity))
			rate.add(a.UnitCost)
			reducedFloor = max(reducedFloor, a.MinCapacity)
		}
		r.steer = cost.value()
		if !AtMost(reducedFloor, r.capacity) {
			r.steer = infinity
		}
	}
}

// choke returns the lowest level that the node can be choked to with what is
// left of budget after spent, and the whole cost.
func (l *ladder) choke(arcs []Arc, spent, budget float64) (level, cost float64) {
	if len(l.rungs) == 0 {
		return 0, spent
	}
	k := 0
	for k+1 < len(l.rungs) && AtMost(spent+l.rungs[k+1].steer, budget) {
		k++
	}
	top, bottom := l.rungs[k].capacity, l.floor
	if k+1 < len(l.rungs) {
		bottom = max(bottom, l.rungs[k+1].capacity)
	}
	level, cost = top, spent+l.rungs[k].steer
	if AtMost(top, bottom) {
		return level, cost
	}
	// To go below rung k, every arc down to it must pay its fixed cost.
	var paid, rate total
	paid.add(spent)
	for _, r := range l.rungs[:k+1] {
		a := &arcs[r.arc]
		paid.add(a.FixedCost + a.UnitCost*gap(a.Capacity, top))
		rate.add(a.UnitCost)
	}
	line := quote{level: top, cost: paid.value(), rate: rate.value()}
	if lower := line.lowest(bottom, budget); !AtMost(top, lower) {
		return lower, line.at(lower)
	}
	return level, cost
}
