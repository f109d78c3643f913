// Package netfile streams CSV, GraphML and TNTP files as rows of text cells. It
// knows nothing of HCL, or of what the cells mean.
package netfile

import (
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
	"unicode"

	"github.com/dmcpi/dmcpi/internal/codes"
	"github.com/dmcpi/dmcpi/internal/textfile"
)

// Format names a kind of file.
type Format string

// The formats.
const (
	CSV     Format = "csv"
	GraphML Format = "graphml"
	TNTP    Format = "tntp"
)

// FormatOf returns the format that a file's extension stands for, or "".
func FormatOf(filename string) Format {
	switch strings.ToLower(path.Ext(filename)) {
	case ".csv", ".tsv":
		return CSV
	case ".graphml":
		return GraphML
	case ".tntp":
		return TNTP
	}
	return ""
}

// NoColumn stands for a column that a file lacks.
const NoColumn = -1

// Options say what the caller is after.
type Options struct {
	// TextColumns and NumberColumns are the columns that may be read, folded. They
	// tell a table's header from a title, and show how it writes numbers.
	TextColumns, NumberColumns []string
	// DecimalSeparator is '.' or ',', or 0 to work it out.
	DecimalSeparator byte
	// NodeKey is the GraphML attribute that names the nodes, in place of their ids.
	NodeKey string
}

// File is an open file whose header has been read.
type File struct {
	Columns []string
	// From and To are the columns of the format's own ends, or NoColumn.
	From, To int
	Numbers  Numbers

	read func(Handler) error
}

// Handler receives what a file holds. An error from it stops the reading.
type Handler struct {
	// Row is called for each arc. The row is reused after the call, and its strings
	// keep a large chunk of the file alive.
	Row func(*Row) error
	// Node is called for what the file says about a node, before or after its arcs.
	Node func(Node)
	// Problem is called for a fault that spoils one row, and not the rest.
	Problem func(*Error)
}

// Row is one arc, with a trimmed cell for each column.
type Row struct {
	Cells  []string
	Start  Position
	TwoWay bool
	// Text is the row as it stands in a file of lines.
	Text string

	// A cell's place is an offset into Text or, in XML, a position.
	offsets []int
	places  []Position
}

// Node is what a file says about a node.
type Node struct {
	Name, Label string
	// X grows to the right and Y upward; on a map they are longitude and latitude.
	X, Y               float64
	Placed, Geographic bool
	// Zone means that traffic may start or end here, but not pass through.
	Zone bool
}

// Position is a place in the decoded text. Lines and columns count from 1.
type Position struct {
	Byte         int64
	Line, Column int32
}

// Error is a fault in a file.
type Error struct {
	Code string
	At   Position
	// Text is the line at fault, if it is known.
	Text   string
	Detail string
}

// Error implements the error interface.
func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.At.Line, e.Detail) }

func malformed(at Position, text, format string, args ...any) *Error {
	return &Error{Code: codes.MalformedData, At: at, Text: text, Detail: fmt.Sprintf(format, args...)}
}

// Open reads the header of a file. Faults in the file, here and in [File.Read],
// come as an [*Error].
func Open(r io.Reader, format Format, opts Options) (*File, error) {
	open := openCSV
	switch format {
	case GraphML:
		open = openGraphML
	case TNTP:
		open = openTNTP
	case CSV:
	}
	file, err := open(textfile.NewReader(r), opts)
	return file, withEncodingFault(err)
}

// Read passes the rest of the file to h.
func (f *File) Read(h Handler) error { return withEncodingFault(f.read(h)) }

func withEncodingFault(err error) error {
	if fault, ok := errors.AsType[*textfile.Error](err); ok {
		return &Error{Code: codes.InvalidEncoding, At: Position{Line: int32(fault.Line), Column: 1}, Detail: fault.Reason}
	}
	return err
}

// Place returns where a cell starts.
func (r *Row) Place(column int) Position {
	if column < len(r.places) {
		return r.places[column]
	}
	if column >= len(r.offsets) {
		return r.Start
	}
	at := r.Start
	at.Byte += int64(r.offsets[column])
	for _, c := range r.Text[:r.offsets[column]] {
		if at.Column++; c == '\n' {
			at.Line, at.Column = at.Line+1, 1
		}
	}
	return at
}

// Fold reduces a column's name to what identifies it: its letters and digits, in lower case.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, textfile.Name(name))
}
