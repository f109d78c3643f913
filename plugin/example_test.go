package plugin_test

import (
	"context"
	"fmt"
	"os"

	"github.com/dmcpi/dmcpi/plugin"
)

// pluginPath would be that of dmcpi-plugin. Here, the test binary plays it.
var pluginPath = os.Args[0]

func Example() {
	ctx := context.Background()
	client, err := plugin.Start(ctx, plugin.Options{Path: pluginPath})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer client.Close()
	report, err := client.Plan(ctx, plugin.Request{Files: map[string][]byte{"main.dmcpi.hcl": []byte(`
network "office" {
  arc "internet" "files" { capacity = 10 }
}
defense "files" {
  network = network.office
  source  = "internet"
  targets = ["files"]
  budget  = 4
}`)}})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, r := range report.Defenses[0].Reductions {
		fmt.Println("throttle", r.From, "->", r.To, "to", r.After)
	}
	// Output: throttle internet -> files to 6
}
