package netfile

import (
	"errors"
	"strings"
)

var (
	// ErrNotANumber means that a cell is no number in any convention that the file could have.
	ErrNotANumber = errors.New("not a number")
	// ErrAmbiguous means that a cell such as 1,000 has two readings, and the file does not show which.
	ErrAmbiguous = errors.New("ambiguous number")
)

// Numbers reads one file's numbers. Most show by themselves what their separators
// mean. The rest, such as 1,000 and 1.000, are read as the others in the file
// are written, or refused.
type Numbers struct {
	declared byte
	// assumePoint lets 1.000 be one where nothing says otherwise.
	assumePoint bool

	sawPoint, sawComma bool
	// guessed is the separator that an ambiguous number was read with.
	guessed byte
}

// Plain rewrites a cell in the form that strconv reads, with a point and no grouping.
func (n *Numbers) Plain(cell string) (string, error) {
	text, separator, ok := plainNumber(cell)
	switch {
	case !ok:
		return "", ErrNotANumber
	case separator == 0:
		return text, nil
	case separator == either:
		return n.resolve(text)
	case n.declared != 0 && separator != n.declared:
		return "", ErrNotANumber
	}
	n.note(separator)
	if n.guessed != 0 && n.guessed != separator {
		return "", ErrAmbiguous // this number shows that an earlier one may have been misread
	}
	return text, nil
}

// Digits is the quick way for the commonest cells: up to 19 digits with at most one
// point. The number is digits / 10^places. Any other cell is for [Numbers.Plain].
func (n *Numbers) Digits(cell string) (digits uint64, places int, ok bool) {
	point := -1
	for i := range len(cell) {
		if d := cell[i] - '0'; d <= 9 && digits < 1e18 {
			digits = digits*10 + uint64(d)
		} else if cell[i] == '.' && point < 0 && i > 0 {
			point = i
		} else {
			return 0, 0, false
		}
	}
	if point < 0 {
		return digits, 0, cell != ""
	}
	if n.declared == ',' || n.sawComma || n.declared == 0 && !n.sawPoint && !n.assumePoint {
		return 0, 0, false
	}
	places = len(cell) - point - 1
	if places == 3 && point <= 3 && cell[0] != '0' {
		n.guessed = '.'
	} else {
		n.sawPoint = true
	}
	return digits, places, true
}

func (n *Numbers) learn(cell string) {
	if _, separator, ok := plainNumber(cell); ok {
		n.note(separator)
	}
}

func (n *Numbers) note(separator byte) {
	n.sawPoint = n.sawPoint || separator == '.'
	n.sawComma = n.sawComma || separator == ','
}

func (n *Numbers) resolve(text string) (string, error) {
	mark := text[strings.IndexAny(text, ".,")]
	separator := n.declared
	switch {
	case separator != 0:
	case n.sawComma && !n.sawPoint:
		separator = ','
	case !n.sawComma && (n.sawPoint || n.assumePoint && mark == '.'):
		separator = '.'
	default:
		return "", ErrAmbiguous
	}
	n.guessed = separator
	if mark == separator {
		return strings.Replace(text, ",", ".", 1), nil
	}
	return strings.Replace(text, string(mark), "", 1), nil
}

// either stands for a mark that could separate decimals or thousands.
const either = '?'

var groupMarks = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ", "−", "-")

// plainNumber returns a number's plain form, and the decimal separator that it
// shows: 0 for none, or either, in which case its one mark is left as it is.
func plainNumber(cell string) (text string, separator byte, ok bool) {
	body, sign, exponent := groupMarks.Replace(cell), "", ""
	if body != "" && (body[0] == '-' || body[0] == '+') {
		sign, body = body[:1], body[1:]
	}
	if e := strings.IndexAny(body, "eE"); e >= 0 {
		body, exponent = body[:e], body[e:]
		if digits := strings.TrimLeft(exponent[1:], "+-"); !allDigits(digits) || len(exponent)-len(digits) > 2 {
			return "", 0, false
		}
	}
	whole, fraction := body, ""
	if last := strings.LastIndexAny(body, ".,"); last >= 0 && strings.IndexByte(body, body[last]) == last {
		whole, fraction, separator = body[:last], body[last+1:], body[last]
		if fraction != "" && !allDigits(fraction) || whole == "" && fraction == "" {
			return "", 0, false
		}
		if len(fraction) == 3 && exponent == "" && isLeadingGroup(whole) {
			return sign + body, either, true
		}
		if whole == "" {
			whole = "0"
		}
		fraction = "." + fraction
	}
	if mark := strings.IndexAny(whole, "., "); mark >= 0 {
		if separator == 0 && whole[mark] != ' ' {
			separator = '.' + ',' - whole[mark]
		}
		whole = ungroup(whole, whole[mark:mark+1])
	}
	return sign + whole + fraction + exponent, separator, allDigits(whole)
}

// ungroup joins groups of three digits, or Indian groups of two before the last.
// It returns "" for any other grouping.
func ungroup(whole, mark string) string {
	groups := strings.Split(whole, mark)
	last := len(groups) - 1
	if !isLeadingGroup(groups[0]) || len(groups[last]) != 3 {
		return ""
	}
	for _, group := range groups[1:last] {
		if len(group) != len(groups[1]) || len(group) != 3 && (len(group) != 2 || mark != ",") {
			return ""
		}
	}
	return strings.Join(groups, "")
}

func isLeadingGroup(text string) bool { return allDigits(text) && len(text) <= 3 && text[0] != '0' }

func allDigits(text string) bool {
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return false
		}
	}
	return text != ""
}
