package hclspec

import (
	"context"
	"slices"

	"github.com/hashicorp/hcl/v2"

	"github.com/dmcpi/dmcpi/hclspec/internal/diag"
	"github.com/dmcpi/dmcpi/hclspec/internal/eval"
	"github.com/dmcpi/dmcpi/hclspec/internal/importer"
	"github.com/dmcpi/dmcpi/internal/codes"
	"github.com/dmcpi/dmcpi/internal/netfile"
	"github.com/dmcpi/dmcpi/internal/suggest"
)

var importSchema = &hcl.BodySchema{
	Attributes: slices.Concat(required("file"), optional("format", "node_key", "decimal_separator"), optional(importer.RowAttributes...)),
}

// runImport reports whether all of the file's nodes are now in the network.
func (n *networkLoader) runImport(ctx context.Context, block *hcl.Block, scope *eval.Scope) bool {
	before := n.report.Errors()
	attributes := n.content(block.Body, importSchema).Attributes
	file, ok := n.needed(attributes["file"], scope)
	if !ok {
		return false
	}
	given, err := eval.Text(file)
	n.accept(attributes["file"], err)
	im := &importer.Import{
		Filename:   n.store.Beside(block.DefRange.Filename, given),
		Format:     netfile.Format(n.choice(attributes["format"], scope, codes.UnknownFormat, string(netfile.CSV), string(netfile.GraphML), string(netfile.TNTP))),
		NodeKey:    n.name(attributes["node_key"], scope),
		Attributes: attributes, Defaults: n.defaults, Range: block.DefRange, FileRange: attributes["file"].Expr.Range(),
		Store: n.store, Evaluator: n.evaluator, Scope: scope, Report: &n.report,
	}
	if separator := n.choice(attributes["decimal_separator"], scope, codes.InvalidValue, ".", ","); separator != "" {
		im.DecimalSeparator = separator[0]
	}
	im.Progress = func(share float64) {
		if n.opts.Progress != nil {
			n.opts.Progress(im.Filename, share)
		}
	}
	if im.Format == "" {
		im.Format = netfile.FormatOf(im.Filename)
	}
	switch {
	case n.report.Errors() > before:
		return false
	case im.Format == "":
		// A path that may not be read is the greater fault.
		source, err := n.store.Open(im.Filename)
		if err == nil {
			err = source.Close()
		}
		if err != nil {
			return n.report.Add(n.store.Explain(err, im.Filename, im.FileRange))
		}
		return n.report.Add(diag.Error(codes.UnknownFormat, im.FileRange, "Unknown format",
			`The extension of %s does not say what it holds. Set format to "csv", "graphml" or "tntp".`, suggest.Quote(im.Filename)))
	case im.NodeKey != "" && im.Format != netfile.GraphML:
		return n.report.Add(diag.Error(codes.UnsupportedArgument, attributes["node_key"].NameRange, "Unsupported argument",
			"node_key is for GraphML. In other formats, from and to name the nodes."))
	}
	return im.Run(ctx, n.named)
}
