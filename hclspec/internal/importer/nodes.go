package importer

import (
	"cmp"
	"strings"

	"github.com/dmcpi/dmcpi/internal/netfile"
)

// addNode takes what a file says about a node.
func (r *rowReader) addNode(node netfile.Node) {
	if r.isOwnEnd(r.from.column) && r.isOwnEnd(r.to.column) {
		r.describe(r.graph.AddNode(node.Name), node)
		return
	}
	if r.renamed == nil {
		r.renamed = map[string]netfile.Node{}
	}
	node.Name = strings.Clone(node.Name)
	r.renamed[node.Name] = node
}

func (r *rowReader) isOwnEnd(column int) bool {
	return column != netfile.NoColumn && (column == r.file.From || column == r.file.To)
}

// describeRenamed keeps a node's zone, label and place when an end is made from
// its name in the file, as in from = "east-${row.source}".
func (r *rowReader) describeRenamed(end *field, id int32) {
	for _, column := range end.columns() {
		if node, ok := r.renamed[r.cells.row.Cells[column]]; ok && r.isOwnEnd(column) {
			r.describe(id, node)
		}
	}
}

// describe keeps what an earlier import said.
func (r *rowReader) describe(id int32, node netfile.Node) {
	r.graph.NoTransit[id] = r.graph.NoTransit[id] || node.Zone
	if node.Label == "" && !node.Placed {
		return
	}
	look := r.graph.Looks[id]
	look.Label = cmp.Or(look.Label, node.Label)
	if !look.Placed {
		look.X, look.Y, look.Placed, look.Geographic = node.X, node.Y, node.Placed, node.Geographic
	}
	r.graph.Looks[id] = look
}
