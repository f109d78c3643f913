package provider

import (
	"bytes"
	"fmt"
	"sort"
	"strconv"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/zclconf/go-cty/cty"

	"github.com/dmcpi/dmcpi/plugin"
)

const arcsFile = "arcs.csv"

// inlineConfiguration is dmcpi_plan's arguments as a configuration in memory, so
// that they get the same checks, names for parallel arcs and warnings as any other.
type inlineConfiguration struct {
	lines []string
	// argumentAt gives the argument behind each line.
	argumentAt []string
	arcs       bytes.Buffer
	// arcLines gives the line of arcs on which each arc starts.
	arcLines []int
}

func newInlineConfiguration(arguments map[string]cty.Value) *inlineConfiguration {
	c := &inlineConfiguration{}
	c.add("arcs", `network "arcs" {`, "import {", `file = "`+arcsFile+`"`, "}", "}")
	c.add("source", `defense "dmcpi_plan" {`, "network = network.arcs")
	for _, name := range []string{"source", "targets", "budget", "goal"} {
		c.add(name, name+" = "+literal(arguments[name]))
	}
	c.add("attacker", "attacker {")
	if attacker := arguments["attacker"]; !attacker.IsNull() {
		for _, key := range attackerKeys {
			if attacker.Type().HasAttribute(key) {
				c.add("attacker", key+" = "+literal(attacker.GetAttr(key)))
			}
		}
	}
	c.add("attacker", "}", "}", "")
	c.writeArcs(arguments["arcs"].AsValueSlice())
	return c
}

func (c *inlineConfiguration) add(argument string, lines ...string) {
	for _, line := range lines {
		c.lines, c.argumentAt = append(c.lines, line), append(c.argumentAt, argument)
	}
}

func (c *inlineConfiguration) writeArcs(arcs []cty.Value) {
	c.arcs.WriteString("sep=,\n" + strings.Join(arcKeys, ",") + "\n")
	line := 3
	for _, arc := range arcs {
		cells := make([]string, len(arcKeys))
		for i, key := range arcKeys {
			if arc.Type().HasAttribute(key) && !arc.GetAttr(key).IsNull() {
				cells[i] = cell(arc.GetAttr(key))
			}
		}
		row := strings.Join(cells, ",") + "\n"
		c.arcs.WriteString(row)
		c.arcLines, line = append(c.arcLines, line), line+strings.Count(row, "\n")
	}
}

func cell(value cty.Value) string {
	switch value.Type() {
	case cty.String:
		return `"` + strings.ReplaceAll(value.AsString(), `"`, `""`) + `"`
	case cty.Bool:
		return strconv.FormatBool(value.True())
	}
	if number := value.AsBigFloat(); !number.IsInt() {
		rounded, _ := number.Float64()
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	whole, _ := value.AsBigFloat().Int(nil)
	return whole.String()
}

func (c *inlineConfiguration) request() plugin.Request {
	return plugin.Request{Files: map[string][]byte{"plan.dmcpi.hcl": []byte(strings.Join(c.lines, "\n")), arcsFile: c.arcs.Bytes()}}
}

// locate points a diagnostic at the argument that caused it.
func (c *inlineConfiguration) locate(d plugin.Diagnostic) (path.Path, plugin.Diagnostic) {
	d.Detail = strings.NewReplacer(arcsFile, "arcs", " in the attacker block", " in attacker").Replace(d.Detail)
	switch {
	case d.Range == nil:
		return path.Root("arcs"), d
	case d.Range.Filename != arcsFile:
		return path.Root(c.argumentAt[min(d.Range.Start.Line, len(c.argumentAt))-1]), d
	}
	arc := max(0, sort.SearchInts(c.arcLines, d.Range.Start.Line+1)-1)
	d.Summary = strings.TrimSuffix(d.Summary, " in data")
	d.Detail = fmt.Sprintf("In arcs[%d]: %s", arc, strings.TrimPrefix(d.Detail, "In this row, column "))
	return path.Root("arcs").AtListIndex(arc), d
}
