package netfile

import (
	"errors"
	"io"
	"slices"
	"strings"
)

// headerRows is how far down a header is looked for.
const headerRows = 30

// headerGuess is one row, split on one delimiter, as a candidate for the header.
type headerGuess struct {
	delimiter byte
	line      int32
	// wanted counts the cells that name a wanted column, and filled all that are not empty.
	wanted, filled int
	// overNumbers is set if the row below has a number.
	overNumbers bool
}

func (g headerGuess) beats(other headerGuess) bool {
	if g.wanted != other.wanted {
		return g.wanted > other.wanted
	}
	if g.wanted > 0 && g.line != other.line && other.filled > 1 {
		return g.line < other.line
	}
	return g.filled > other.filled
}

// readHeader finds the delimiter, passes any title, and leaves the header in t.row.
func (t *table) readHeader(wanted []string) error {
	first, err := t.peek(0)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	delimiters := []byte(",;\t|")
	if hint := strings.Trim(first, `" `); len(hint) > 4 && strings.EqualFold(hint[:4], "sep=") && hint[4] < 0x80 && hint[4] != '"' {
		delimiters = []byte{hint[4]}
		t.consume(first, 1)
		if _, err := t.peek(0); err != nil && !errors.Is(err, io.EOF) {
			return err
		}
	}
	best := headerGuess{delimiter: delimiters[0]}
	for _, delimiter := range delimiters {
		if guess := guessHeader(t.sample(), delimiter, wanted); guess.beats(best) {
			best = guess
		}
	}
	t.delimiter = best.delimiter
	for {
		switch err := t.read(); {
		case errors.Is(err, io.EOF):
			return malformed(t.next, "", "The file is empty. It needs a header that names the columns, then a row for each arc.")
		case err != nil && !t.skipBrokenTitle(err, best.line):
			return err
		case err != nil:
		case t.row.Start.Line >= best.line:
			return nil
		case best.wanted > 0 && best.looksLikeData(t.row.Cells):
			return malformed(t.row.Start, t.row.Text,
				"This row looks like data, but the header comes after it, on line %d. Move the header to the top.", best.line)
		}
	}
}

// skipBrokenTitle passes a line above the header whose quotes do not pair as a table's do.
func (r *recordReader) skipBrokenTitle(err error, headerLine int32) bool {
	if _, isFault := errors.AsType[*Error](err); !isFault || r.next.Line >= headerLine {
		return false
	}
	text, err := r.peek(0)
	if err == nil {
		r.consume(text, 1)
	}
	return err == nil
}

func guessHeader(sample *lineReader, delimiter byte, wanted []string) headerGuess {
	best := headerGuess{delimiter: delimiter}
	reader := recordReader{lineReader: sample, delimiter: delimiter}
	previous := int32(0)
	for range headerRows {
		if err := reader.read(); err != nil {
			if reader.skipBrokenTitle(err, headerRows) {
				continue
			}
			break
		}
		if best.line == previous {
			best.overNumbers = hasNumber(reader.row.Cells)
		}
		previous = reader.row.Start.Line
		guess := headerGuess{delimiter: delimiter, line: reader.row.Start.Line, filled: countFilled(reader.row.Cells)}
		var seen []string
		for _, cell := range reader.row.Cells {
			if name := Fold(cell); slices.Contains(wanted, name) && !slices.Contains(seen, name) {
				seen = append(seen, name)
			}
		}
		if guess.filled > 1 {
			guess.wanted = len(seen)
		}
		if guess.beats(best) {
			best = guess
		}
	}
	return best
}

// looksLikeData tells a row that a sort has moved above the header from a title.
func (g headerGuess) looksLikeData(cells []string) bool {
	if len(cells) < g.filled || strings.HasPrefix(cells[0], "#") {
		return false
	}
	if hasNumber(cells) {
		return countFilled(cells) >= min(3, g.filled)
	}
	return !g.overNumbers && countFilled(cells) >= g.filled
}

func hasNumber(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool { _, _, ok := plainNumber(cell); return ok })
}

func countFilled(cells []string) int {
	filled := 0
	for _, cell := range cells {
		if cell != "" {
			filled++
		}
	}
	return filled
}
