package netfile

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/dmcpi/dmcpi/internal/suggest"
	"github.com/dmcpi/dmcpi/internal/textfile"
)

// tntpColumns are the usual columns. The first four never vary.
var tntpColumns = []string{"init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type"}

const tntpFixedColumns = 4

// tntpReader reads the network files of the Transportation Networks for Research collection.
type tntpReader struct {
	*lineReader
	row  Row
	file *File

	firstThruNode int64
	// links is the count that the metadata promises, or -1.
	links   int64
	linksAt Position
}

func openTNTP(source io.Reader, opts Options) (*File, error) {
	t := &tntpReader{lineReader: newLineReader(source), links: -1}
	t.file = &File{
		Columns: tntpColumns, From: 0, To: 1, read: t.readRows,
		Numbers: Numbers{declared: opts.DecimalSeparator, assumePoint: true},
	}
	for {
		text, err := t.peek(0)
		if errors.Is(err, io.EOF) {
			return t.file, nil
		}
		if err != nil {
			return nil, err
		}
		switch line := textfile.Trim(text); {
		case strings.HasPrefix(line, "<"):
			if err := t.readTag(line); err != nil {
				return nil, err
			}
		case strings.HasPrefix(line, "~"):
			t.readColumnNames(line[1:])
		case line != "":
			return t.file, nil
		}
		t.consume(text, 1)
	}
}

func (t *tntpReader) readTag(line string) error {
	tag, value, _ := strings.Cut(line, ">")
	var into *int64
	switch Fold(tag) {
	case "firstthrunode":
		into = &t.firstThruNode
	case "numberoflinks":
		into, t.linksAt = &t.links, t.next
	case "endofmetadata":
		// Some files name their columns right after this tag.
		if _, names, found := strings.Cut(value, "~"); found {
			t.readColumnNames(names)
		}
		return nil
	default:
		return nil
	}
	value, _, _ = strings.Cut(value, "~")
	var err error
	if *into, err = strconv.ParseInt(textfile.Trim(value), 10, 64); err != nil {
		return malformed(t.next, line, "The tag %s> needs a whole number, not %s.", tag, suggest.Quote(textfile.Trim(value)))
	}
	return nil
}

// readColumnNames takes the names of the later columns from a comment that lists them.
func (t *tntpReader) readColumnNames(comment string) {
	t.split(comment)
	names := t.row.Cells
	if len(names) < tntpFixedColumns || !strings.HasPrefix(Fold(names[2]), "cap") {
		return
	}
	t.file.Columns = slices.Concat(tntpColumns[:tntpFixedColumns], names[tntpFixedColumns:])
}

// split cuts on tabs where a row has them, since only tabs can hold an empty cell.
func (t *tntpReader) split(text string) {
	row := &t.row
	row.Text, row.Cells, row.offsets = text, row.Cells[:0], row.offsets[:0]
	body, _, _ := strings.Cut(text, ";")
	offset := len(body) - len(strings.TrimLeft(body, " \t"))
	body = strings.Trim(body, " \t")
	separator := " "
	if strings.Count(body, "\t") >= tntpFixedColumns-1 {
		separator = "\t"
	} else {
		body = strings.ReplaceAll(body, "\t", " ")
	}
	for field := range strings.SplitSeq(body, separator) {
		if cell := textfile.Trim(field); cell != "" || separator == "\t" {
			row.Cells, row.offsets = append(row.Cells, cell), append(row.offsets, offset+strings.Index(field, cell))
		}
		offset += len(field) + 1
	}
}

func (t *tntpReader) readRows(h Handler) error {
	for rows := int64(0); ; {
		text, err := t.peek(0)
		if errors.Is(err, io.EOF) && rows < t.links {
			return malformed(t.linksAt, "",
				"The metadata promises %d links, and the file has %d. It may be cut short; if it is whole, correct <NUMBER OF LINKS>.", t.links, rows)
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		t.row.Start = t.consume(text, 1)
		if line := textfile.Trim(text); line == "" || line == ";" || line[0] == '~' {
			continue
		}
		rows++
		t.split(text)
		if fault := t.completeRow(h); fault != nil {
			h.Problem(fault)
		} else if err := h.Row(&t.row); err != nil {
			return err
		}
	}
}

func (t *tntpReader) completeRow(h Handler) *Error {
	row := &t.row
	if _, rest, _ := strings.Cut(row.Text, ";"); strings.Trim(rest, " \t;") != "" && !strings.HasPrefix(textfile.Trim(rest), "~") {
		return malformed(row.Start, row.Text, "Text follows the ; that ends this row. Give each link a line of its own.")
	}
	if len(row.Cells) < tntpFixedColumns {
		return malformed(row.Start, row.Text, "A TNTP row starts with a tail, a head, a capacity and a length, which are 4 values, and this one has %d.", len(row.Cells))
	}
	for end, cell := range row.Cells[:2] {
		id, err := strconv.ParseInt(cell, 10, 64)
		if err != nil {
			return malformed(row.Place(end), row.Text, "A TNTP node is a whole number, and %s is not.", suggest.Quote(cell))
		}
		if !allDigits(cell) || cell[0] == '0' {
			row.Cells[end] = strconv.FormatInt(id, 10)
		}
		if id < t.firstThruNode && t.firstThruNode > 1 {
			h.Node(Node{Name: row.Cells[end], Zone: true})
		}
	}
	for len(row.Cells) < len(t.file.Columns) {
		row.Cells = append(row.Cells, "")
	}
	row.Cells = row.Cells[:len(t.file.Columns)]
	return nil
}
