package textfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"
)

// cleaner reads UTF-8 or Windows-1252, drops byte-order marks, and ends lines with LF.
type cleaner struct {
	transform.NopResetter
	refusal            string
	lines              int
	afterCR            bool
	sawUTF8, sawLegacy bool
}

// Transform implements [transform.Transformer].
func (c *cleaner) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for err == nil && c.refusal == "" && read < len(src) {
		if c.afterCR && src[read] == '\n' {
			read++
		}
		c.afterCR = false
		plain := copy(dst[written:], src[read:read+plainPrefix(src[read:])])
		written, read = written+plain, read+plain
		switch rest := src[read:]; {
		case len(rest) == 0:
		case len(dst)-written < utf8.UTFMax:
			err = transform.ErrShortDst
		case !atEOF && !utf8.FullRune(rest):
			err = transform.ErrShortSrc
		default:
			r, size := c.decode(rest)
			if r != '\ufeff' && c.refusal == "" {
				written += utf8.EncodeRune(dst[written:], r)
			}
			read += size
		}
	}
	c.lines += bytes.Count(dst[:written], []byte{'\n'})
	if c.refusal != "" {
		err = &Error{Line: c.lines + 1, Reason: c.refusal}
	}
	return written, read, err
}

func (c *cleaner) decode(src []byte) (r rune, size int) {
	r, size = utf8.DecodeRune(src)
	switch {
	case r == 0:
		c.refusal = "The file holds a zero byte, so it is not text. Save it as UTF-8."
	case r == '\r':
		r, c.afterCR = '\n', true
	case r == utf8.RuneError && size == 1:
		r, c.sawLegacy = charmap.Windows1252.DecodeByte(src[0]), true
		if r == utf8.RuneError {
			c.refusal = fmt.Sprintf("The byte 0x%X is neither UTF-8 nor Windows-1252. Save the file as UTF-8.", src[0])
		}
	case size > 1:
		c.sawUTF8 = true
	}
	// One name would otherwise turn into two.
	if c.sawUTF8 && c.sawLegacy {
		c.refusal = "The file mixes UTF-8 with another encoding. Save it as UTF-8, and check its accented letters."
	}
	return r, size
}

// plainPrefix counts the leading bytes that need no change.
func plainPrefix(src []byte) int {
	// Eight at a time: taking 1 from a zero byte sets its high bit.
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	i := 0
	for ; i+8 <= len(src); i += 8 {
		if word := binary.LittleEndian.Uint64(src[i:]); (word|(word-ones)|((word^'\r'*ones)-ones))&highs != 0 {
			break
		}
	}
	for i < len(src) && src[i] < utf8.RuneSelf && src[i] != '\r' && src[i] != 0 {
		i++
	}
	return i
}
