// Package version says which build of dmcpi this is.
package version

import (
	"runtime/debug"
	"strings"
)

// stamped is set by the linker in a release build.
var stamped string

// String returns the version, with no leading v.
func String() string {
	if stamped != "" {
		return stamped
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Path == "github.com/dmcpi/dmcpi" && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version[1:]
	}
	return "0.1.0-dev"
}
