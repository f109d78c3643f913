// Package importer runs an import block: it turns a file's rows into arcs.
package importer

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/hashicorp/hcl/v2"

	"github.com/dmcpi/dmcpi/hclspec/internal/diag"
	"github.com/dmcpi/dmcpi/hclspec/internal/eval"
	"github.com/dmcpi/dmcpi/hclspec/internal/files"
	"github.com/dmcpi/dmcpi/hclspec/internal/graph"
	"github.com/dmcpi/dmcpi/internal/codes"
	"github.com/dmcpi/dmcpi/internal/netfile"
	"github.com/dmcpi/dmcpi/internal/suggest"
)

const maxFileBytes = 4 << 30

// RowAttributes lists the arguments of an import that are expressions over row.
var RowAttributes = slices.Concat([]string{"from", "to", "name", "where", "two_way"}, graph.AttributeNames[:])

// Import is one import block, with all that it needs.
type Import struct {
	Filename string
	Format   netfile.Format
	// DecimalSeparator and NodeKey are as in [netfile.Options].
	DecimalSeparator byte
	NodeKey          string
	// Attributes holds at least the block's RowAttributes.
	Attributes       hcl.Attributes
	Defaults         graph.Numbers
	Range, FileRange hcl.Range

	Store     *files.Store
	Evaluator *eval.Evaluator
	Scope     *eval.Scope
	Report    *diag.List
	// Progress is told the share of the file that has been read.
	Progress func(share float64)
}

// Run adds the file's nodes and arcs to g, and its faults to the report. It returns
// false if nodes may be missing, so that a name that is not found proves nothing.
func (im *Import) Run(ctx context.Context, g *graph.Graph) bool {
	cells := &cells{row: &netfile.Row{}}
	fields := im.compileFields(cells)
	source, err := im.Store.Open(im.Filename)
	if err != nil {
		return im.fail(err)
	}
	defer source.Close()
	if source.Size > maxFileBytes {
		return im.Report.Add(diag.Limit(im.FileRange, "%s is larger than the limit of 4 GiB. Drop the columns that you do not use, or split it over several imports.", suggest.Quote(im.Filename)))
	}
	input := &countingReader{source: io.LimitReader(source, maxFileBytes), stopped: ctx.Err}
	options := netfile.Options{DecimalSeparator: im.DecimalSeparator, NodeKey: im.NodeKey}
	options.TextColumns, options.NumberColumns = fields.wantedColumns()
	file, err := netfile.Open(input, im.Format, options)
	if err != nil {
		return im.fail(err)
	}
	cells.numbers = &file.Numbers
	if !im.bindColumns(fields, file) {
		return false
	}
	rows := &rowReader{Import: im, fields: fields, file: file, input: input, size: source.Size, arcLimit: graph.MaxArcs - len(g.Arcs)}
	g.BeginImport(im.Filename)
	rows.writer = startWriter(g)
	defer rows.writer.finish()
	err = file.Read(netfile.Handler{Row: rows.addRow, Node: rows.addNode, Problem: rows.skipRow})
	rows.summarise(err == nil)
	if err != nil {
		return im.fail(err)
	}
	return !rows.nodesMissing
}

// fail reports an error that ends the import.
func (im *Import) fail(err error) bool {
	if fault, ok := errors.AsType[*netfile.Error](err); ok {
		return im.Report.Add(im.fileFault(fault))
	}
	if d, ok := errors.AsType[*hcl.Diagnostic](err); ok {
		return im.Report.Add(d)
	}
	return im.Report.Add(im.Store.Explain(err, im.Filename, im.FileRange))
}

var faultSummaries = map[string]string{
	codes.DuplicateNode:   "Duplicate node",
	codes.InvalidEncoding: "Unreadable text",
	codes.LimitExceeded:   "Limit exceeded",
	codes.MalformedData:   "Malformed data",
	codes.UnknownColumn:   "Unknown column",
	codes.UnsupportedData: "Unsupported data",
}

func (im *Import) fileFault(fault *netfile.Error) *hcl.Diagnostic {
	d := diag.Error(fault.Code, graph.RangeIn(im.Filename, fault.At), faultSummaries[fault.Code], "%s", fault.Detail)
	d.Extra = diag.Extra{Code: fault.Code, Line: fault.Text}
	return d
}

// countingReader measures progress, and stops a long read when the run is cancelled.
type countingReader struct {
	source  io.Reader
	stopped func() error
	count   int64
}

// Read implements [io.Reader].
func (r *countingReader) Read(p []byte) (int, error) {
	if err := r.stopped(); err != nil {
		return 0, err
	}
	n, err := r.source.Read(p)
	r.count += int64(n)
	return n, err
}
