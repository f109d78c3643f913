// Package eval evaluates HCL expressions that may come from anyone. It wraps the
// library's syntax tree in guards, which keep numbers in range and meter every
// value, byte and step, so that no expression hangs or fills memory.
package eval

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/dmcpi/dmcpi/hclspec/internal/diag"
	"github.com/dmcpi/dmcpi/hclspec/internal/files"
	"github.com/dmcpi/dmcpi/hclspec/internal/syntax"
	"github.com/dmcpi/dmcpi/internal/codes"
	"github.com/dmcpi/dmcpi/internal/suggest"
)

// Evaluator holds one run's meter. It is not safe for concurrent use.
type Evaluator struct {
	Meter
	store    *files.Store
	texts    map[string]cty.Value
	programs map[hcl.Expression]*Program
}

// New returns an evaluator whose file functions read from store.
func New(ctx context.Context, store *files.Store) *Evaluator {
	e := &Evaluator{store: store, texts: map[string]cty.Value{}, programs: map[hcl.Expression]*Program{}}
	e.Watch(ctx)
	return e
}

// Failed is the value of whatever has had its error reported. An expression that
// refers to it fails with no further diagnostic.
var Failed = cty.DynamicVal

// Namespace holds what follows one root name, such as var or each.
type Namespace map[string]cty.Value

// Scope is the names that an expression may use. The nil Scope has none.
type Scope struct {
	root   string
	values Namespace
	outer  *Scope
}

// With returns the scope with one more root name.
func (s *Scope) With(root string, values Namespace) *Scope { return &Scope{root, values, s} }

func (s *Scope) find(root string) (Namespace, bool) {
	for ; s != nil; s = s.outer {
		if s.root == root {
			return s.values, true
		}
	}
	return nil, false
}

// Program is an expression, checked and guarded.
type Program struct {
	// Source is the expression as it was written.
	Source hclsyntax.Expression
	// References lists the names that it uses from outside.
	References []hcl.Traversal

	guarded hclsyntax.Expression
	diags   hcl.Diagnostics
}

// Compile guards an expression, once however often it is asked for.
func (e *Evaluator) Compile(expr hcl.Expression) (*Program, hcl.Diagnostics) {
	program, ok := e.programs[expr]
	if !ok {
		program = e.compile(expr, nil)
		e.programs[expr] = program
	}
	return program, program.diags
}

// CompileForCells is like [Evaluator.Compile] for an expression over a file's
// cells, which are text. It reads text as numbers with cells, and compares text
// with a number or a bool by what the text stands for.
func (e *Evaluator) CompileForCells(expr hcl.Expression, cells Cells) (*Program, hcl.Diagnostics) {
	program := e.compile(expr, cells)
	return program, program.diags
}

func (e *Evaluator) compile(expr hcl.Expression, cells Cells) *Program {
	source, diags := syntax.Native(expr)
	if diags.HasErrors() {
		return &Program{diags: diags}
	}
	c := &compiler{values: values{e, cells}}
	return &Program{Source: source, References: source.Variables(), guarded: c.guard(source), diags: append(diags, c.diags...)}
}

// Eval returns an expression's value, or false once it has added the reason to report.
func (e *Evaluator) Eval(expr hcl.Expression, scope *Scope, report *diag.List) (cty.Value, bool) {
	if literal, ok := expr.(*hclsyntax.LiteralValueExpr); ok {
		return literal.Val, true
	}
	program, diags := e.Compile(expr)
	if !report.Add(diags...) {
		return Failed, false
	}
	names, ok := Bind(program.References, scope, report)
	if !ok {
		return Failed, false
	}
	value, diags := e.Run(program, names)
	return value, report.Add(diags...)
}

// Run evaluates a program with the names that [Bind] gave.
func (e *Evaluator) Run(program *Program, names *hcl.EvalContext) (value cty.Value, diags hcl.Diagnostics) {
	at := program.Source.Range()
	defer func() {
		// cty panics on some values that it cannot combine.
		if cause := recover(); cause != nil {
			value, diags = failure(fmt.Errorf("%v", cause), at)
		}
		if e.Exhausted() {
			value, diags = Failed, hcl.Diagnostics{e.Explain(at)} // not even try() hides this
		}
	}()
	value, diags = program.guarded.Value(names)
	if diags.HasErrors() {
		value = Failed
	}
	const mostShown = 20
	return value, diag.Coded(diags[:min(len(diags), mostShown):min(len(diags), mostShown)], codes.InvalidExpression)
}

// Bind looks references up. It gathers only what they name, so that its cost does
// not grow with the configuration.
func Bind(references []hcl.Traversal, scope *Scope, report *diag.List) (*hcl.EvalContext, bool) {
	used, ok := map[string]Namespace{}, true
	for _, reference := range references {
		root := reference.RootName()
		all, found := scope.find(root)
		if !found {
			ok = report.Add(unknownRoot(reference, scope))
			continue
		}
		if used[root] == nil {
			used[root] = Namespace{}
		}
		name, named := Member(reference)
		switch value, found := all[name]; {
		case !named:
			maps.Copy(used[root], all)
		case found:
			used[root][name] = value
		default:
			ok = report.Add(diag.Error(codes.UnknownReference, reference[:2].SourceRange(), "Unknown reference",
				"There is no %s.%s.%s", root, name, suggest.OneOf(name, slices.Sorted(maps.Keys(all)))))
		}
	}
	names := &hcl.EvalContext{Variables: make(map[string]cty.Value, len(used))}
	for root, members := range used {
		for _, value := range members {
			ok = ok && value.IsKnown()
		}
		names.Variables[root] = cty.ObjectVal(members)
	}
	return names, ok
}

// Member returns the name after a reference's root: b in a.b and in a["b"].
func Member(reference hcl.Traversal) (string, bool) {
	if len(reference) < 2 {
		return "", false
	}
	switch step := reference[1].(type) {
	case hcl.TraverseAttr:
		return step.Name, true
	case hcl.TraverseIndex:
		if step.Key.Type() == cty.String && !step.Key.IsNull() {
			return step.Key.AsString(), true
		}
	}
	return "", false
}

var rootHints = map[string]string{
	"each":    "It exists only in a defense that has for_each.",
	"row":     "It exists only in an import's arc attributes, where and two_way.",
	"self":    "It exists only in a check.",
	"network": "It exists only in a defense.",
	"path":    "A path is already relative to the file that it is written in, so leave it out.",
	"local":   "Locals cannot be used here.",
	"var":     "Variables cannot be used here.",
}

func unknownRoot(reference hcl.Traversal, scope *Scope) *hcl.Diagnostic {
	root := reference.RootName()
	hint, known := rootHints[root]
	if !known {
		var roots []string
		for s := scope; s != nil; s = s.outer {
			roots = append(roots, s.root)
		}
		hint = "If it is meant as text, put it in quotes." + suggest.DidYouMean(root, roots)
	}
	return diag.Error(codes.UnknownReference, reference[:1].SourceRange(), "Unknown reference", "Nothing here is called %s. %s", suggest.Quote(root), hint)
}

// Fault is an error that has a code, and no place yet.
type Fault struct{ Code, Summary, Detail string }

// Error implements the error interface.
func (f *Fault) Error() string { return f.Detail }

func invalid(detail string, args ...any) error {
	return &Fault{codes.InvalidValue, "Invalid value", fmt.Sprintf(detail, args...)}
}

// At gives an error a place.
func At(err error, at hcl.Range) *hcl.Diagnostic {
	if d, ok := errors.AsType[*hcl.Diagnostic](err); ok {
		return d
	}
	if fault, ok := errors.AsType[*Fault](err); ok {
		return diag.Error(fault.Code, at, fault.Summary, "%s", fault.Detail)
	}
	return diag.Error(codes.InvalidExpression, at, "Invalid expression", "This cannot be evaluated: %s.", err)
}

func failure(err error, at hcl.Range) (cty.Value, hcl.Diagnostics) {
	return Failed, hcl.Diagnostics{At(err, at)}
}
