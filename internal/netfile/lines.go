package netfile

import (
	"errors"
	"io"
	"strings"

	"github.com/dmcpi/dmcpi/internal/codes"
)

const (
	chunkSize = 256 << 10
	// maxRowSize keeps a file with no line ends, or an unclosed quote, from filling memory.
	maxRowSize = 16 << 20
)

// lineReader hands out lines as slices of large chunks, so that a row costs no allocation.
type lineReader struct {
	source io.Reader
	buffer []byte
	// pending is the text that has been read and not yet consumed; it starts at next.
	pending string
	next    Position
	atEOF   bool
}

func newLineReader(source io.Reader) *lineReader {
	return &lineReader{source: source, next: Position{Line: 1, Column: 1}}
}

// fill adds a chunk to pending.
func (l *lineReader) fill() error {
	if len(l.pending) > maxRowSize {
		return &Error{
			Code: codes.LimitExceeded, At: l.next,
			Detail: "This row is longer than the limit of 16 MiB. Look for an unclosed quote, or missing line ends.",
		}
	}
	if size := max(chunkSize, 2*len(l.pending)); len(l.buffer) < size {
		l.buffer = make([]byte, size)
	}
	kept := copy(l.buffer, l.pending)
	n, err := io.ReadFull(l.source, l.buffer[kept:])
	l.pending = string(l.buffer[:kept+n])
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		l.atEOF, err = true, nil
	}
	return err
}

// peek returns pending up to the first line end at or after from, or io.EOF if
// the text ends before from.
func (l *lineReader) peek(from int) (string, error) {
	for {
		if from < len(l.pending) {
			if end := strings.IndexByte(l.pending[from:], '\n'); end >= 0 {
				return l.pending[:from+end], nil
			}
		}
		if l.atEOF && from >= len(l.pending) {
			return "", io.EOF
		}
		if l.atEOF {
			return l.pending, nil
		}
		if err := l.fill(); err != nil {
			return "", err
		}
	}
}

// consume moves past peeked text of the given number of lines, and returns where it started.
func (l *lineReader) consume(text string, lines int) Position {
	start, size := l.next, min(len(text)+1, len(l.pending))
	l.pending = l.pending[size:]
	l.next.Byte += int64(size)
	l.next.Line += int32(lines)
	return start
}

// sample returns a reader over the whole lines now in memory, which consumes nothing of l.
func (l *lineReader) sample() *lineReader {
	text := l.pending
	if !l.atEOF {
		text = text[:strings.LastIndexByte(text, '\n')+1]
	}
	return &lineReader{pending: text, next: l.next, atEOF: true}
}
