//go:build !unix

package kernel

import "testing"

// fencedRegion has no pages that fault here, so only an arena's margins guard its arrays.
func fencedRegion(*testing.T) []byte { return make([]byte, regionBytes) }
