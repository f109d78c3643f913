package netfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/dmcpi/dmcpi/internal/codes"
)

// contents is all that a file gave.
type contents struct {
	columns []string
	// rows has each row's cells joined by |, after "<>" if it is two-way.
	rows   []string
	nodes  []Node
	faults []*Error
}

var usual = Options{TextColumns: []string{"from", "to"}, NumberColumns: []string{"capacity"}}

func readAll(t *testing.T, text string, format Format, opts Options) contents {
	t.Helper()
	var c contents
	file, err := Open(strings.NewReader(text), format, opts)
	if err == nil {
		c.columns = file.Columns
		err = file.Read(Handler{
			Node:    func(node Node) { c.nodes = append(c.nodes, node) },
			Problem: func(fault *Error) { c.faults = append(c.faults, fault) },
			Row: func(row *Row) error {
				if len(row.Cells) != len(file.Columns) {
					t.Fatalf("%d cells for %d columns", len(row.Cells), len(file.Columns))
				}
				if at := row.Place(len(row.Cells) - 1); at.Line < row.Start.Line || at.Column < 1 {
					t.Fatalf("a cell at %+v in a row at %+v", at, row.Start)
				}
				c.rows = append(c.rows, map[bool]string{true: "<>"}[row.TwoWay]+strings.Join(row.Cells, "|"))
				return nil
			},
		})
	}
	if fault, ok := errors.AsType[*Error](err); ok {
		c.faults = append(c.faults, fault)
	} else if err != nil {
		t.Fatalf("an error with no place: %v", err)
	}
	return c
}

func (c contents) expectRows(t *testing.T, want ...string) {
	t.Helper()
	if !slices.Equal(c.rows, want) || len(c.faults) > 0 {
		t.Errorf("got rows %q and faults %v, want rows %q", c.rows, c.faults, want)
	}
}

// expectFaults takes files, each with the start of "code line: detail".
func expectFaults(t *testing.T, format Format, opts Options, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		faults := readAll(t, text, format, opts).faults
		if len(faults) == 0 || !strings.HasPrefix(fmt.Sprintf("%s %d: %s", faults[0].Code, faults[0].At.Line, faults[0].Detail), want) {
			t.Errorf("%.200q: got %v, want %s", text, faults, want)
		}
	}
}

func TestEncodingFaultsHaveALine(t *testing.T) {
	want := codes.InvalidEncoding + " 3: The file mixes"
	expectFaults(t, CSV, usual, map[string]string{"from,to\nKöln,a\nK\xf6ln,b\n": want})
	expectFaults(t, TNTP, usual, map[string]string{"~ Köln\n1 2 3 4\n~ K\xf6ln\n": want})
	expectFaults(t, GraphML, usual, map[string]string{"<graphml><graph>\n<node id='Köln'/>\n<node id='K\xf6ln'/></graph></graphml>": want})
}

func TestFold(t *testing.T) {
	for _, name := range []string{"Cont Rating", "cont_rating", " CONT-RATING\u00a0", "ContRating"} {
		if got := Fold(name); got != "contrating" {
			t.Errorf("%q: got %q", name, got)
		}
	}
	if Fold("Gro\u0308ße") != Fold("GRÖßE") {
		t.Error("composed and decomposed accents differ")
	}
}
