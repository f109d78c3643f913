package solver

import "context"

// nodeHeap is a four-way min-heap with no decrease-key: callers push again and
// skip stale entries. container/heap would box every entry.
type nodeHeap []heapEntry

type heapEntry struct {
	key  float64
	node int32
}

func (h *nodeHeap) push(key float64, node int32) {
	*h = append(*h, heapEntry{})
	entries := *h
	i := len(entries) - 1
	for i > 0 {
		parent := (i - 1) / 4
		if entries[parent].key <= key {
			break
		}
		entries[i] = entries[parent]
		i = parent
	}
	entries[i] = heapEntry{key, node}
}

func (h *nodeHeap) pop() heapEntry {
	entries := *h
	size := len(entries) - 1
	top, last := entries[0], entries[size]
	*h = entries[:size]
	i := 0
	for first := 1; first < size; first = 4*i + 1 {
		least, leastKey := first, entries[first].key
		for child := first + 1; child < min(first+4, size); child++ {
			if key := entries[child].key; key < leastKey {
				least, leastKey = child, key
			}
		}
		if leastKey >= last.key {
			break
		}
		entries[i] = entries[least]
		i = least
	}
	entries[i] = last
	return top
}

// cancelled polls ctx on one step in many, to keep it out of hot loops.
func cancelled(ctx context.Context, step int) error {
	if step%4096 != 0 {
		return nil
	}
	return ctx.Err()
}
