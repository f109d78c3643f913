// Package graph builds a solver network, and keeps beside it the names and places
// that the solver has no use for.
package graph

import (
	"slices"
	"sort"
	"strings"

	"github.com/hashicorp/hcl/v2"

	"github.com/dmcpi/dmcpi/internal/netfile"
	"github.com/dmcpi/dmcpi/solver"
)

// MaxArcs bounds one network.
const MaxArcs = 50_000_000

// Graph is a network with names. All imported arcs are added before any declared one.
type Graph struct {
	solver.Network
	NodeNames []string
	// Looks holds the nodes that have a label or a place.
	Looks map[int32]Look

	nodeIDs map[string]int32
	// givenNames is shorter than Arcs when the last arcs have no name.
	givenNames []string
	rows       []netfile.Position
	imports    []importedFile
	declared   []hcl.Range
}

// Look is how a node is drawn.
type Look struct {
	Label              string
	X, Y               float64
	Placed, Geographic bool
}

type importedFile struct {
	name     string
	firstArc int
}

// New returns an empty graph.
func New() *Graph { return &Graph{nodeIDs: map[string]int32{}, Looks: map[int32]Look{}} }

// FindNode looks a node up by name.
func (g *Graph) FindNode(name string) (int32, bool) {
	id, ok := g.nodeIDs[name]
	return id, ok
}

// AddNode returns the node of a name, which it adds if it is new.
func (g *Graph) AddNode(name string) int32 {
	id, ok := g.nodeIDs[name]
	if !ok {
		// The name may be a slice of a large chunk of a file.
		id, name = int32(g.Nodes), strings.Clone(name)
		g.nodeIDs[name], g.NodeNames, g.NoTransit = id, append(g.NodeNames, name), append(g.NoTransit, false)
		g.Nodes++
	}
	return id
}

// BeginImport names the file that the next imported arcs come from.
func (g *Graph) BeginImport(filename string) {
	g.imports = append(g.imports, importedFile{filename, len(g.Arcs)})
}

// Reserve makes room for more imported arcs.
func (g *Graph) Reserve(more int) {
	more = min(more, MaxArcs-len(g.Arcs))
	g.Arcs, g.rows = slices.Grow(g.Arcs, more), slices.Grow(g.rows, more)
}

// AddImported adds an arc from a row of the file being imported.
func (g *Graph) AddImported(arc solver.Arc, name string, row netfile.Position) {
	g.rows = append(g.rows, row)
	g.add(arc, name)
}

// AddDeclared adds an arc from a block.
func (g *Graph) AddDeclared(arc solver.Arc, name string, at hcl.Range) {
	g.declared = append(g.declared, at)
	g.add(arc, name)
}

func (g *Graph) add(arc solver.Arc, name string) {
	if name != "" {
		g.givenNames = append(g.givenNames, make([]string, len(g.Arcs)-len(g.givenNames))...)
		g.givenNames = append(g.givenNames, strings.Clone(name))
	}
	g.Arcs = append(g.Arcs, arc)
}

// ArcRange returns an arc's block, or the start of its row.
func (g *Graph) ArcRange(arc int32) hcl.Range {
	if i := int(arc) - len(g.rows); i >= 0 {
		return g.declared[i]
	}
	after := sort.Search(len(g.imports), func(i int) bool { return g.imports[i].firstArc > int(arc) })
	return RangeIn(g.imports[after-1].name, g.rows[arc])
}

// RangeIn returns an empty range at a place in a data file.
func RangeIn(filename string, at netfile.Position) hcl.Range {
	start := hcl.Pos{Line: int(at.Line), Column: int(at.Column), Byte: int(at.Byte)}
	return hcl.Range{Filename: filename, Start: start, End: start}
}
