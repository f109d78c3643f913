package netfile

import (
	"cmp"
	"io"
	"strings"

	"github.com/dmcpi/dmcpi/internal/codes"
	"github.com/dmcpi/dmcpi/internal/suggest"
	"github.com/dmcpi/dmcpi/internal/textfile"
)

// graphmlOwnColumns come from an edge's tag. A key of the same name takes the name over.
var graphmlOwnColumns = []string{"source", "target", "id"}

type graphmlReader struct {
	xmlReader
	handler            Handler
	edgeKeys, nodeKeys keySet
	// declared holds every key, and is true for yEd's graphics.
	declared map[string]bool
	nodes    nodeReader
	// waiting holds the edges that came before their nodes.
	waiting []Row
	// edgeDefault is that of the graph being read, which a nested one inherits.
	edgeDefault string
}

func openGraphML(source io.Reader, opts Options) (*File, error) {
	g := &graphmlReader{
		xmlReader: newXMLReader(source), declared: map[string]bool{}, nodeKeys: keySet{columnOf: map[string]int{}},
		edgeKeys: keySet{names: make([]string, len(graphmlOwnColumns)), defaults: make([]string, len(graphmlOwnColumns)), columnOf: map[string]int{}},
	}
	root, found, err := g.child(nil)
	if err != nil {
		return nil, err
	}
	if !found || root.Name.Local != "graphml" {
		return nil, malformed(cmp.Or(root.at, g.position()), "", "This is not GraphML: the file does not start with a <graphml> element. Check the import's format.")
	}
	graph, err := g.readKeys()
	if err != nil {
		return nil, err
	}
	if g.nodes, err = newNodeReader(g, opts.NodeKey, root.at); err != nil {
		return nil, err
	}
	for i, name := range graphmlOwnColumns {
		if g.edgeKeys.find(name) == NoColumn {
			g.edgeKeys.names[i] = name
		}
	}
	return &File{
		Columns: g.edgeKeys.names, From: 0, To: 1,
		Numbers: Numbers{declared: opts.DecimalSeparator, assumePoint: true},
		read:    func(h Handler) error { g.handler = h; return g.readDocument(graph) },
	}, nil
}

func unsupported(e element, detail string) error {
	return &Error{Code: codes.UnsupportedData, At: e.at, Detail: detail}
}

func (g *graphmlReader) readDocument(graph element) error {
	if err := g.readGraph(graph); err != nil {
		return err
	}
	// The first round ends with the root; the second finds any document pasted after it.
	for range 2 {
		if _, err := g.children(g.refuseMore); err != nil {
			return err
		}
	}
	for i := range g.waiting {
		if err := g.emit(&g.waiting[i], true); err != nil {
			return err
		}
	}
	return nil
}

func (g *graphmlReader) refuseMore(e element) error {
	switch e.Name.Local {
	case "graph", "graphml":
		return unsupported(e, "The file holds more than one graph. Save each in a file of its own, and import each.")
	case "key", "node", "edge", "hyperedge":
		return malformed(e.at, "", "A <%s> follows the graph, where it would be missed. Keys go before the graph, and the rest inside it.", e.Name.Local)
	}
	return g.skip(e)
}

// readGraph reads a graph. One nested in a node, as a group is in yEd, joins the same network.
func (g *graphmlReader) readGraph(graph element) error {
	outer := g.edgeDefault
	edgeDefault := cmp.Or(strings.ToLower(textfile.Trim(graph.attr("edgedefault"))), outer)
	g.edgeDefault = edgeDefault
	defer func() { g.edgeDefault = outer }()
	if edgeDefault != "" && edgeDefault != "directed" && edgeDefault != "undirected" {
		return malformed(graph.at, "", `The graph's edgedefault is %s. Make it "directed" or "undirected".`, suggest.Quote(edgeDefault))
	}
	_, err := g.children(func(e element) error {
		switch e.Name.Local {
		case "node":
			return g.nodes.read(e)
		case "edge":
			return g.readEdge(e, edgeDefault == "undirected")
		}
		return g.readOther(e)
	})
	return err
}

func (g *graphmlReader) readOther(e element) error {
	switch e.Name.Local {
	case "graph":
		return g.readGraph(e)
	case "hyperedge":
		return unsupported(e, "The file has a hyperedge, and an arc joins exactly two nodes. Replace it with a node and ordinary edges.")
	case "locator":
		return unsupported(e, "The file has a locator, which points to a graph in another file. Import that file too, and remove the locator.")
	case "node", "edge":
		return malformed(e.at, "", "This <%s> is not directly in a <graph>, where it would be missed. Move it there.", e.Name.Local)
	}
	return g.skip(e)
}

// readData reads the content of a node or an edge into cells, and passes the
// elements inside its data to graphics.
func (g *graphmlReader) readData(keys *keySet, row *Row, graphics func(element) error) error {
	_, err := g.children(func(e element) error {
		if e.Name.Local != "data" {
			return g.readOther(e)
		}
		markup := ""
		text, err := g.children(func(inner element) error {
			markup = "<" + inner.Name.Local + ">" // no number, should the import read it
			return graphics(inner)
		})
		id, text := e.attr("key"), cmp.Or(textfile.Trim(text), markup)
		isGraphics, declared := g.declared[id]
		switch column, ok := keys.columnOf[id]; {
		case ok && row.places[column] != row.Start && row.Cells[column] != text:
			g.handler.Problem(malformed(e.at, "", "This is a second value for %s. Keep one.", suggest.Quote(keys.names[column])))
		case ok:
			row.Cells[column], row.places[column] = text, e.at
		case text != "" && !isGraphics && (!declared || keys == &g.edgeKeys):
			g.handler.Problem(malformed(e.at, "", "No <key> for this kind of element has the id %s, so this value would be lost. Declare one before the graph.", suggest.Quote(id)))
		}
		return err
	})
	return err
}

func (g *graphmlReader) readEdge(edge element, twoWay bool) error {
	row := g.edgeKeys.newRow(edge.at)
	for i, name := range graphmlOwnColumns {
		row.Cells[i] = textfile.Name(edge.attr(name))
	}
	if err := g.readData(&g.edgeKeys, &row, g.skip); err != nil {
		return err
	}
	switch directed := strings.ToLower(textfile.Trim(edge.attr("directed"))); directed {
	case "":
		row.TwoWay = twoWay
	case "false", "0":
		row.TwoWay = true
	case "true", "1":
	default:
		g.handler.Problem(malformed(edge.at, "", `The edge has directed=%s. Make it "true" or "false".`, suggest.Quote(directed)))
		return nil
	}
	return g.emit(&row, false)
}

// emit passes an edge on, with its ends' names in place of their ids.
func (g *graphmlReader) emit(row *Row, lastChance bool) error {
	var names [2]string
	for end, id := range row.Cells[:2] {
		name, known := g.nodes.nameOf[id]
		switch {
		case !known && !lastChance:
			g.waiting = append(g.waiting, *row)
			return nil
		case !known:
			g.handler.Problem(malformed(row.Start, "", "The edge's %s is %s, and no node has that id. Add the node, or correct the edge.", graphmlOwnColumns[end], suggest.Quote(id)))
			return nil
		}
		names[end] = name
	}
	copy(row.Cells, names[:])
	return g.handler.Row(row)
}
