// Command host loads dmcpi-plugin and prints a plan.
//
//	host PLUGIN PATH
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/dmcpi/dmcpi/plugin"
)

func main() {
	if err := run(context.Background(), os.Args[1:]); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, args []string) error {
	if len(args) != 2 {
		return errors.New("usage: host PLUGIN PATH")
	}
	client, err := plugin.Start(ctx, plugin.Options{Path: args[0]})
	if err != nil {
		return err
	}
	defer client.Close()
	report, err := client.Plan(ctx, plugin.Request{Path: args[1]})
	if err != nil {
		return err
	}
	for _, d := range report.Diagnostics {
		log.Printf("%s: %s: %q", d.Severity, d.Summary, d.Detail)
	}
	for _, d := range report.Defenses {
		fmt.Printf("%q: capacity %g -> %g, at cost %g\n", d.Name, d.BaselineCapacity, d.Capacity, d.Cost)
	}
	if report.Status() != plugin.Passed {
		return errors.New("the plan did not pass")
	}
	return nil
}
