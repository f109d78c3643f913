package render

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"github.com/dmcpi/dmcpi/internal/render/phrase"
	"github.com/dmcpi/dmcpi/plugin"
)

// writeCSV writes the frontiers, with numbers in full precision.
func writeCSV(out io.Writer, report *plugin.Report) error {
	rows := [][]string{{"defense", "budget", "capacity"}}
	for _, d := range report.Defenses {
		name := phrase.Plain(d.Name)
		// A spreadsheet would run such a cell as a formula.
		if strings.IndexAny(strings.TrimSpace(name), "=+-@") == 0 {
			name = "'" + name
		}
		for _, point := range d.Frontier {
			rows = append(rows, []string{name, strconv.FormatFloat(point.Budget, 'f', -1, 64), strconv.FormatFloat(point.Capacity, 'f', -1, 64)})
		}
	}
	return csv.NewWriter(out).WriteAll(rows)
}
