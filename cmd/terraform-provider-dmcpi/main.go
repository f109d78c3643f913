// Command terraform-provider-dmcpi is the provider dmcpi/dmcpi, for Terraform and OpenTofu.
package main

import (
	"context"
	"log"

	"github.com/hashicorp/terraform-plugin-framework/providerserver"

	"github.com/dmcpi/dmcpi/internal/provider"
)

func main() {
	// The framework wants an address of three parts, and uses it only in logs.
	if err := providerserver.Serve(context.Background(), provider.New, providerserver.ServeOpts{Address: "local/dmcpi/dmcpi"}); err != nil {
		log.Fatal(err)
	}
}
