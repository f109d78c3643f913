package netfile

import (
	"errors"
	"io"
	"slices"
	"strings"
)

// table is a delimited file, open at its first row.
type table struct {
	recordReader
	// width is the number of named columns; written counts the header's empty last cells too.
	width, written int
	// kind is the column in which Gephi says whether an edge is directed.
	kind int
}

func openCSV(source io.Reader, opts Options) (*File, error) {
	t := &table{recordReader: recordReader{lineReader: newLineReader(source)}}
	if err := t.readHeader(slices.Concat(opts.TextColumns, opts.NumberColumns)); err != nil {
		return nil, err
	}
	t.width, t.written = usedWidth(t.row.Cells), len(t.row.Cells)
	t.kind = slices.IndexFunc(t.row.Cells[:t.width], func(name string) bool { return Fold(name) == "type" })
	file := &File{Columns: slices.Clone(t.row.Cells[:t.width]), From: NoColumn, To: NoColumn, read: t.readRows}
	// Where the comma is the decimal separator, spreadsheets write other delimiters.
	file.Numbers = Numbers{declared: opts.DecimalSeparator, assumePoint: t.delimiter == ','}
	t.learnNumbers(file, opts.NumberColumns)
	return file, nil
}

// learnNumbers looks ahead for numbers that show the decimal separator, so that an
// early 1,000 is read in the light of a later 2.5.
func (t *table) learnNumbers(file *File, numberColumns []string) {
	var columns []int
	for i, name := range file.Columns {
		if slices.Contains(numberColumns, Fold(name)) {
			columns = append(columns, i)
		}
	}
	ahead := recordReader{lineReader: t.sample(), delimiter: t.delimiter}
	for ahead.read() == nil {
		for _, column := range columns {
			if column < len(ahead.row.Cells) {
				file.Numbers.learn(ahead.row.Cells[column])
			}
		}
	}
}

func (t *table) readRows(h Handler) error {
	for {
		if err := t.read(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if len(t.row.Cells) != t.width {
			if fault := t.checkWidth(); fault != nil {
				h.Problem(fault)
				continue
			}
			t.row.Cells = t.row.Cells[:t.width]
		}
		t.row.TwoWay = t.kind >= 0 && strings.EqualFold(t.row.Cells[t.kind], "undirected")
		if err := h.Row(&t.row); err != nil {
			return err
		}
	}
}

// checkWidth refuses a row whose cells may have slipped into the wrong columns.
func (t *table) checkWidth() *Error {
	row := &t.row
	switch {
	case len(row.Cells) < t.width:
		return malformed(row.Start, row.Text,
			"The header has %d cells, and this row has %d. Give it a cell, empty if need be, for each column.", t.width, len(row.Cells))
	case usedWidth(row.Cells) > t.width, len(row.Cells) != t.written && t.delimiter == ',' && hasSplitNumber(row.Cells):
		return malformed(row.Place(t.width), row.Text,
			"This row has %d cells, and the header has %d. Quote any cell that holds %q, such as a number with a thousands separator.",
			len(row.Cells), t.width, string(t.delimiter))
	}
	return nil
}

// hasSplitNumber reports whether two cells could be the halves of an unquoted 1,000.
func hasSplitNumber(cells []string) bool {
	for i := 1; i < len(cells); i++ {
		if group, _, _ := strings.Cut(cells[i], "."); len(group) == 3 && allDigits(group) && len(cells[i-1]) <= 3 && allDigits(cells[i-1]) {
			return true
		}
	}
	return false
}
