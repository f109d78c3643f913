package render

import (
	"fmt"
	"slices"

	"github.com/dmcpi/dmcpi/internal/decimal"
	"github.com/dmcpi/dmcpi/internal/render/phrase"
	"github.com/dmcpi/dmcpi/plugin"
)

// flowchart writes a Mermaid diagram. Names appear only in labels, as entity codes.
type flowchart struct {
	*markdown
	defense *plugin.Defense
	ids     map[string]string
}

// mermaid draws the route in thick arrows, and dotted, the reduced arcs that lead off it.
func (m *markdown) mermaid(d *plugin.Defense) {
	const mostSideArcs = 8
	if len(d.Route) < 2 {
		return
	}
	f := flowchart{m, d, map[string]string{}}
	m.line("```mermaid\nflowchart LR")
	drawn := map[int]bool{}
	previous := -1
	for _, run := range phrase.Stretches(d) {
		for i := run[0]; i < run[1]; previous, i = i, i+1 {
			if i == 0 {
				continue
			}
			from, to, label := d.Route[previous], d.Route[i], ""
			if i > previous+1 {
				label = phrase.Count(i-previous, "hop")
			} else if j := slices.IndexFunc(d.Reductions, func(r plugin.Reduction) bool { return r.From == from && r.To == to }); j >= 0 {
				label, drawn[j] = reductionLabel(d.Reductions[j]), true
			}
			f.arrow(from, "==>", to, label)
		}
	}
	sideArcs := 0
	for j, r := range d.Reductions {
		if !drawn[j] && f.ids[r.From] != "" && sideArcs < mostSideArcs {
			f.arrow(r.From, "-.->", r.To, reductionLabel(r))
			sideArcs++
		}
	}
	m.line("```\n")
}

func reductionLabel(r plugin.Reduction) string {
	return fmt.Sprintf("%s %s → %s", phrase.Plain(r.Purpose), decimal.Round(r.Before, 6), decimal.Round(r.After, 6))
}

func mermaidText(text string) string { return `"` + entities(phrase.Cut(text, 60), "#%d;") + `"` }

func (f flowchart) node(name string) string {
	if f.ids[name] == "" {
		f.ids[name] = fmt.Sprint("n", len(f.ids))
		shape := "  %s[%s]"
		if name == f.defense.Source {
			shape = "  %s([%s])"
		} else if slices.Contains(f.defense.Targets, name) {
			shape = "  %s[[%s]]"
		}
		f.line(shape, f.ids[name], mermaidText(phrase.Node(f.defense, name)))
	}
	return f.ids[name]
}

func (f flowchart) arrow(from, arrow, to, label string) {
	if label != "" {
		arrow += "|" + mermaidText(label) + "|"
	}
	tail, head := f.node(from), f.node(to)
	f.line("  %s %s %s", tail, arrow, head)
}
