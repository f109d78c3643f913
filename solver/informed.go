package solver

import (
	"context"
	"math"
)

// informedGame prices a level against an attacker who takes the widest path. The
// defender must reduce a cut among the arcs wider than the level, and the
// cheapest is a minimum cut under the arcs' prices.
type informedGame struct {
	*board
	in     adjacency
	flow   *flowNetwork
	prices []float64
	cuts   map[float64][]int32
}

func newInformedGame(b *board) *informedGame {
	return &informedGame{board: b, in: b.adjacency(backward), prices: make([]float64, len(b.arcs)), cuts: map[float64][]int32{}}
}

// lowerBound is the widest path when every arc is at its floor.
func (g *informedGame) lowerBound(ctx context.Context) (float64, error) {
	widest := filled(g.nodes, -1.0)
	widest[g.source] = infinity
	for step, queue := 0, (nodeHeap{{-infinity, g.source}}); len(queue) > 0; step++ {
		if err := cancelled(ctx, step); err != nil {
			return 0, err
		}
		next := queue.pop()
		if -next.key < widest[next.node] {
			continue
		}
		if g.isTarget[next.node] {
			return -next.key, nil
		}
		for _, l := range g.out.at(next.node) {
			if width := min(-next.key, g.arcs[l.arc].MinCapacity); width > widest[l.node] {
				widest[l.node] = width
				queue.push(-width, l.node)
			}
		}
	}
	return 0, nil
}

func (g *informedGame) price(ctx context.Context, level, limit float64) (quote, error) {
	for _, l := range g.out.links {
		g.prices[l.arc] = g.arcs[l.arc].Price(level)
	}
	for {
		cut, unit, err := g.minimumCut(ctx, level, limit)
		if err != nil || cut == nil {
			return quote{level: level, cost: infinity}, err
		}
		var cost, rate total
		for _, arc := range cut {
			cost.add(g.prices[arc])
			rate.add(g.arcs[arc].UnitCost)
		}
		// A few huge prices make the unit too coarse for the others. No arc that
		// costs more than this cut is in a better one, so run again without them.
		coarse := unit*float64(len(cut)) > cost.value()*tolerance/16
		if coarse && cost.value() > 0 && 4*cost.value() < limit {
			limit = 2 * cost.value()
			continue
		}
		g.cuts[level] = cut
		return quote{level, cost.value(), rate.value()}, nil
	}
}

// minimumCut rounds the prices to whole multiples of unit, so that the flow is
// exact and no rounding residue can leak across the cut. The cut is nil if it
// would cost more than limit.
func (g *informedGame) minimumCut(ctx context.Context, level, limit float64) (cut []int32, unit float64, err error) {
	wide := func(l link) bool { return !AtMost(g.arcs[l.arc].Capacity, level) }
	inside, closure := g.out.reach([]int32{g.source}, func(l link) bool { return !AtMost(g.prices[l.arc], limit) })
	supply := 0.0
	for _, v := range closure {
		if g.isTarget[v] {
			return nil, 0, nil
		}
		for _, l := range g.out.at(v) {
			if !inside[l.node] {
				supply += g.prices[l.arc]
			}
		}
	}
	_, exponent := math.Frexp(max(supply, 0x1p-900))
	unit = math.Ldexp(1, exponent-supplyBits)

	if g.flow == nil {
		g.flow = newFlowNetwork(g.board, &g.in)
	}
	g.flow.clear()
	for _, l := range g.out.links {
		switch price := g.prices[l.arc]; {
		case !AtMost(price, limit):
			g.flow.addCapacity(l.arc, uncuttable)
		case wide(l):
			// A free arc weighs one unit, so that the cut has no more of them than it needs.
			g.flow.addCapacity(l.arc, int64(min(price/unit, uncuttable))+1)
		}
	}
	enough := int64(min(limit*(1+2*tolerance)/unit, uncuttable)) + int64(len(g.out.links))
	sinkSide, err := g.flow.minimumCut(ctx, inside, enough)
	if sinkSide == nil {
		return nil, 0, err
	}

	// Keep only the arcs that close a path of wide arcs from the source to a target.
	near, order := g.out.reach([]int32{g.source}, func(l link) bool { return wide(l) && !sinkSide[l.node] })
	far, _ := g.in.reach(g.targets, func(l link) bool { return wide(l) && !near[l.node] })
	cut = []int32{}
	for _, v := range order {
		for _, l := range g.out.at(v) {
			if far[l.node] && wide(l) {
				cut = append(cut, l.arc)
			}
		}
	}
	return cut, unit, nil
}

func (g *informedGame) reductions(_ context.Context, q quote) ([]Reduction, error) {
	var reductions []Reduction
	for _, arc := range g.cuts[q.level] {
		reductions = appendReduction(reductions, g.arcs, arc, q.level, Cut)
	}
	return reductions, nil
}
