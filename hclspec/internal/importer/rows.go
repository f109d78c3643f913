package importer

import (
	"fmt"
	"math"

	"github.com/dmcpi/dmcpi/hclspec/internal/diag"
	"github.com/dmcpi/dmcpi/hclspec/internal/eval"
	"github.com/dmcpi/dmcpi/hclspec/internal/graph"
	"github.com/dmcpi/dmcpi/internal/codes"
	"github.com/dmcpi/dmcpi/internal/netfile"
)

// rowReader adds one file's rows to a graph.
type rowReader struct {
	*Import
	*fields
	tally
	graph *graph.Graph
	file  *netfile.File
	input *countingReader
	size  int64

	firstArc int
	// lastFrom spares a lookup in the many files that are sorted by tail.
	lastFrom int32
	// renamed holds what the file says about its nodes, until a row shows what each is called.
	renamed map[string]netfile.Node
}

func (r *rowReader) addRow(row *netfile.Row) error {
	if r.rows++; r.rows%4096 == 0 {
		if err := r.checkIn(row); err != nil {
			return err
		}
	}
	r.cells.row, r.rowIsBad = row, false
	if r.isWanted() {
		r.addArcs(row)
	}
	if r.Evaluator.Exhausted() {
		return r.Evaluator.Explain(r.Range)
	}
	if len(r.graph.Arcs) > graph.MaxArcs {
		return diag.Limit(r.Range, "The network has more than the limit of 50,000,000 arcs. Keep fewer rows with where, or split it.")
	}
	return nil
}

// checkIn reports progress, and makes room for the rest of the file at the rate
// seen so far. Doubling would take up to three times the memory.
func (r *rowReader) checkIn(row *netfile.Row) error {
	share := min(1, float64(max(row.Start.Byte, r.input.count-(1<<20)))/float64(r.size))
	r.Progress(share)
	const nextRows = 2 * 4096
	if added := len(r.graph.Arcs) - r.firstArc; cap(r.graph.Arcs)-len(r.graph.Arcs) < nextRows && share > 0 {
		expected := float64(added) * (1/share - 1) * 1.02
		r.graph.Reserve(nextRows + int(min(expected, float64(64*added))))
	}
	return r.input.stopped()
}

func (r *rowReader) isWanted() bool {
	if !r.where.isGiven() {
		return true
	}
	wanted, null, err := r.cells.truthOf(&r.where)
	if null {
		err = &eval.Fault{Code: codes.InvalidCell, Detail: "It is null, so the row can be neither kept nor dropped. Fill the cell in, or use coalesce()."}
	}
	if err != nil {
		r.nodesMissing = true
		r.badField(&r.where, err)
	}
	return wanted && err == nil
}

func (r *rowReader) end(f *field) (string, bool) {
	name, err := r.cells.nameOf(f)
	if err == nil && name == "" {
		err = &eval.Fault{Code: codes.InvalidCell, Detail: "An arc needs a node at each end. Fill the cell in, or drop the row with where."}
	}
	if err != nil {
		r.nodesMissing = true
		r.badField(f, err)
	}
	return name, err == nil
}

func (r *rowReader) addArcs(row *netfile.Row) {
	fromName, hasFrom := r.end(&r.from)
	toName, hasTo := r.end(&r.to)
	if !hasFrom || !hasTo {
		return
	}
	if r.lastFrom < 0 || r.graph.NodeNames[r.lastFrom] != fromName {
		r.lastFrom = r.graph.AddNode(fromName)
	}
	from, to := r.lastFrom, r.graph.AddNode(toName)
	if len(r.renamed) > 0 {
		r.describeRenamed(&r.from, from)
		r.describeRenamed(&r.to, to)
	}
	if from == to {
		r.noteSelfLoop(row, fromName)
		return
	}
	numbers := r.readNumbers()
	name, err := r.cells.nameOf(&r.name)
	if err != nil {
		r.badField(&r.name, err)
	}
	twoWay, unsaid, err := r.cells.truthOf(&r.twoWay)
	if err != nil {
		r.badField(&r.twoWay, err)
	}
	if r.badRows > 0 {
		return // the run has failed, and goes on only to find the other faults
	}
	r.graph.AddImported(numbers.Arc(from, to), name, row.Start)
	if twoWay || unsaid && row.TwoWay {
		r.graph.AddImported(numbers.Arc(to, from), name, row.Start)
	}
}

func (r *rowReader) readNumbers() graph.Numbers {
	var numbers graph.Numbers
	for i := range numbers {
		number, err := r.cells.numberOf(&r.numbers[i], r.Defaults[i])
		if err == nil && number < 0 {
			err = &eval.Fault{Code: codes.InvalidNumber, Detail: fmt.Sprintf("It must be 0 or more, not %.12g.", number)}
		}
		if err != nil {
			r.badField(&r.numbers[i], err)
		}
		numbers[i] = math.Abs(number) // never −0
	}
	switch {
	case r.rowIsBad:
	case !numbers.HasCapacity():
		r.badField(&r.numbers[graph.Capacity], &eval.Fault{
			Code: codes.MissingCapacity, Detail: "Every arc needs a capacity. Fill it in, or give a fallback with coalesce() or a defaults block.",
		})
	case !numbers.FloorFits():
		culprit := &r.numbers[graph.MinCapacity]
		if len(culprit.columns()) == 0 {
			culprit = &r.numbers[graph.Capacity]
		}
		r.badField(culprit, &eval.Fault{Code: codes.FloorAboveCapacity, Detail: fmt.Sprintf(
			"The min_capacity of %.12g is above the capacity of %.12g. Lower the one or raise the other.", numbers[graph.MinCapacity], numbers[graph.Capacity])})
	}
	return numbers
}
