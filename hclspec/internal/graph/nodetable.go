package graph

import (
	"hash/maphash"
	"strings"
)

// nodeTable finds a node by name. Beside a Go map it is small, and holds no pointers
// for the collector to follow, which tells on millions of rows.
type nodeTable struct {
	seed maphash.Seed
	// slots is an open-addressed table, at most half full.
	slots []slot
	// arena holds the newest names, so that each is not an allocation.
	arena strings.Builder
}

// slot is empty if its node is 0. It holds the node's index plus one.
type slot struct {
	hash uint32
	node int32
}

// find returns the slot that holds a name, or that would.
func (t *nodeTable) find(name string, names []string) (*slot, uint32) {
	hash, mask := uint32(maphash.String(t.seed, name)), uint32(len(t.slots)-1)
	for i := hash & mask; ; i = (i + 1) & mask {
		if s := &t.slots[i]; s.node == 0 || s.hash == hash && names[s.node-1] == name {
			return s, hash
		}
	}
}

func (t *nodeTable) grow() {
	old := t.slots
	t.slots = make([]slot, max(16, 2*len(old)))
	mask := uint32(len(t.slots) - 1)
	for _, s := range old {
		if s.node == 0 {
			continue
		}
		i := s.hash & mask
		for t.slots[i].node != 0 {
			i = (i + 1) & mask
		}
		t.slots[i] = s
	}
}

// keep copies a name, which may be a slice of a large chunk of a file.
func (t *nodeTable) keep(name string) string {
	if t.arena.Cap()-t.arena.Len() < len(name) {
		size := min(64<<10, max(256, 2*t.arena.Cap()))
		t.arena.Reset()
		t.arena.Grow(max(size, len(name)))
	}
	t.arena.WriteString(name)
	return t.arena.String()[t.arena.Len()-len(name):]
}
