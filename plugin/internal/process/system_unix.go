//go:build unix

package process

import (
	"errors"
	"math"
	"os"
	"syscall"
	"time"
)

// waitForExit returns when the parent or the host has ended. They differ if the
// plugin runs under a wrapper, or if the host died before the plugin could look.
func waitForExit(parent, host int) {
	exists := func() bool { return !errors.Is(syscall.Kill(host, 0), syscall.ESRCH) }
	for os.Getppid() == parent && exists() {
		time.Sleep(100 * time.Millisecond)
	}
}

func addressSpaceLimit() uint64 {
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_AS, &limit); err != nil {
		return math.MaxUint64
	}
	return limit.Cur
}
