package process

import (
	"math"
	"os"
)

// waitForExit returns when the host has ended. Windows lets any process be waited for.
func waitForExit(_, host int) {
	if process, err := os.FindProcess(host); err == nil {
		_, _ = process.Wait()
	}
}

func addressSpaceLimit() uint64 { return math.MaxUint64 }
