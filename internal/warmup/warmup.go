// Package warmup shortens the start of a host and of a plugin. Both make a P-521
// certificate for AutoMTLS, and the first use of that curve builds a table. Importing
// this package builds it on another core, while the other packages initialise.
package warmup

import (
	"crypto/ecdh"
	"crypto/rand"
)

func init() {
	go func() { _, _ = ecdh.P521().GenerateKey(rand.Reader) }()
}
