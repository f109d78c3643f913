package solver

import (
	"slices"
)

// ladder holds the arcs out of one node, or across one cut, widest first, with
// running sums that give all of their steering costs and choke levels.
type ladder struct {
	rungs []rung
	// steer is the cost of bringing every wider arc down to each rung.
	steer []float64
	// floor is the highest floor, below which the node cannot be choked.
	floor float64
}

func (l *ladder) load(arcs []Arc, links []link) {
	l.rungs = sortedRungs(l.rungs[:0], arcs, links)
	l.floor, l.steer = 0, slices.Grow(l.steer[:0], len(links))[:len(links)]
	// The sums only ever add, so that no digits cancel.
	var cost, rate total
	reduced, reducedFloor := 0, 0.0
	for k := range l.rungs {
		r := &l.rungs[k]
		l.floor = max(l.floor, r.floor)
		if reduced > 0 {
			cost.add(rate.value() * gap(l.rungs[k-1].capacity, r.capacity))
		}
		for ; !AtMost(l.rungs[reduced].capacity, r.capacity); reduced++ {
			a := &l.rungs[reduced]
			cost.add(a.fixed + a.unit*gap(a.capacity, r.capacity))
			rate.add(a.unit)
			reducedFloor = max(reducedFloor, a.floor)
		}
		l.steer[k] = cost.value()
		if !AtMost(reducedFloor, r.capacity) {
			l.steer[k] = infinity
		}
	}
}

// choke returns the lowest level that the node can be choked to with what is
// left of budget after spent, and the whole cost.
func (l *ladder) choke(spent, budget float64) (level, cost float64) {
	if len(l.rungs) == 0 {
		return 0, spent
	}
	k := 0
	for k+1 < len(l.rungs) && AtMost(spent+l.steer[k+1], budget) {
		k++
	}
	top, bottom := l.rungs[k].capacity, l.floor
	if k+1 < len(l.rungs) {
		bottom = max(bottom, l.rungs[k+1].capacity)
	}
	level, cost = top, spent+l.steer[k]
	if AtMost(top, bottom) {
		return level, cost
	}
	// To go below rung k, every arc down to it must pay its fixed cost.
	var paid, rate total
	paid.add(spent)
	for _, a := range l.rungs[:k+1] {
		paid.add(a.fixed + a.unit*gap(a.capacity, top))
		rate.add(a.unit)
	}
	line := quote{level: top, cost: paid.value(), rate: rate.value()}
	if lower := line.lowest(bottom, budget); !AtMost(top, lower) {
		return lower, line.at(lower)
	}
	return level, cost
}
