package solver

import (
	"math"
	"slices"
)

type rung struct {
	link
	terms
}

// sortedRungs appends the given arcs to rungs, widest first. Equal arcs keep their order.
func sortedRungs(rungs []rung, arcs []Arc, links []link) []rung {
	const shortList = 48
	first := len(rungs)
	rungs = slices.Grow(rungs, len(links))
	if len(links) > shortList {
		links = widestLinksFirst(arcs, links)
	}
	for _, l := range links {
		next := rung{l, arcs[l.arc].terms()}
		i := len(rungs)
		rungs = append(rungs, next)
		for ; i > first && rungs[i-1].capacity < next.capacity; i-- {
			rungs[i] = rungs[i-1]
		}
		rungs[i] = next
	}
	return rungs
}

// widestLinksFirst is a radix sort, so that a hub takes time in proportion to its arcs.
func widestLinksFirst(arcs []Arc, links []link) []link {
	type keyed struct {
		key uint64
		link
	}
	from, into := make([]keyed, len(links)), make([]keyed, len(links))
	for i, l := range links {
		from[i] = keyed{^math.Float64bits(arcs[l.arc].Capacity), l}
	}
	for shift := 0; shift < 64; shift += 8 {
		var place [257]int32
		for _, k := range from {
			place[k.key>>shift&0xff+1]++
		}
		for digit := range 256 {
			place[digit+1] += place[digit]
		}
		for _, k := range from {
			digit := k.key >> shift & 0xff
			into[place[digit]] = k
			place[digit]++
		}
		from, into = into, from
	}
	sorted := make([]link, len(links))
	for i, k := range from {
		sorted[i] = k.link
	}
	return sorted
}
