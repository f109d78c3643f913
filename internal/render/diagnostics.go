package render

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/mattn/go-runewidth"
	"github.com/mitchellh/go-wordwrap"

	"github.com/dmcpi/dmcpi/internal/render/phrase"
	"github.com/dmcpi/dmcpi/plugin"
)

const detailWidth = 88

// Diagnostics writes diagnostics for a terminal. Every line has a bar in front,
// which also keeps a CI runner from taking one for a command.
func Diagnostics(w io.Writer, diags []plugin.Diagnostic, opts Options) {
	out := bufio.NewWriter(w)
	defer out.Flush()
	t := terminal{out, opts.Color}
	for _, d := range diags {
		tone := red
		if d.Severity == plugin.SeverityWarning {
			tone = yellow
		}
		t.line("%s", t.paint(tone, "╷"))
		title := t.paint(tone, phrase.Title(d)) + " " + t.paint(faint, "["+phrase.Plain(d.Code)+"]")
		for _, line := range append([]string{title, ""}, t.diagnosticBody(d)...) {
			t.line("%s", strings.TrimRight(t.paint(tone, "│")+" "+line, " "))
		}
		t.line("%s", t.paint(tone, "╵"))
	}
}

// diagnosticBody gives the place, the source and the detail.
func (t terminal) diagnosticBody(d plugin.Diagnostic) []string {
	var lines []string
	if d.Range != nil {
		lines = append(lines, "  on "+phrase.Place(d.Range)+":")
		if d.Snippet != nil {
			before, highlight, after := phrase.Snippet(d.Snippet)
			before = fmt.Sprintf("%4d: %s", d.Range.Start.Line, before)
			lines = append(lines, before+t.paint(underline, highlight)+after)
			if !t.color && highlight != "" {
				lines = append(lines, strings.Repeat(" ", runewidth.StringWidth(before))+strings.Repeat("^", runewidth.StringWidth(highlight)))
			}
		}
		lines = append(lines, "")
	}
	return append(lines, phrase.Lines(wordwrap.WrapString(strings.ReplaceAll(d.Detail, "\r", `\r`), detailWidth))...)
}
