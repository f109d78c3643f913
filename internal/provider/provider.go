// Package provider is the Terraform provider. Its data sources run the engine in
// the provider's own process.
package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/provider"
	"github.com/hashicorp/terraform-plugin-framework/resource"

	"github.com/dmcpi/dmcpi/internal/version"
)

// New returns the provider.
func New() provider.Provider { return dmcpiProvider{} }

type dmcpiProvider struct{}

func (dmcpiProvider) Metadata(_ context.Context, _ provider.MetadataRequest, response *provider.MetadataResponse) {
	response.TypeName, response.Version = "dmcpi", version.String()
}

func (dmcpiProvider) Schema(_ context.Context, _ provider.SchemaRequest, response *provider.SchemaResponse) {
	response.Schema.Description = "Works out which arcs of a network to throttle, so that an attacker gets the least capacity to a target. It takes no settings."
}

func (dmcpiProvider) Configure(context.Context, provider.ConfigureRequest, *provider.ConfigureResponse) {
}

func (dmcpiProvider) Resources(context.Context) []func() resource.Resource { return nil }

func (dmcpiProvider) DataSources(context.Context) []func() datasource.DataSource {
	return []func() datasource.DataSource{
		func() datasource.DataSource { return planSource{} },
		func() datasource.DataSource { return configSource{} },
	}
}
