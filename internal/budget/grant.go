package budget

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"
)

// A Grant is what a job may use when its flags do not say.
type Grant struct {
	Memory  int64
	Workers int
}

// Default returns the grant of this process.
func Default() Grant { return grant(os.DirFS("/"), os.Getenv, physicalMemory(), runtime.GOMAXPROCS(0)) }

// grant takes the least of: a quarter of the machine, three quarters of a
// cgroup's or Slurm's limit (which also counts the page cache), and GOMEMLIMIT.
// Go's own GOMAXPROCS, the cores here, already follows cgroup quotas and
// affinity.
func grant(root fs.FS, env func(string) string, physical int64, cores int) Grant {
	number := func(name string) int64 {
		v, _ := strconv.ParseInt(env(name), 10, 32)
		return v
	}
	g := Grant{Memory: 1024 * MiB, Workers: cores}
	if physical > 0 {
		g.Memory = physical / 4
	}
	cpus := number("SLURM_CPUS_PER_TASK")
	if cpus <= 0 {
		cpus = number("SLURM_CPUS_ON_NODE")
	}
	if cpus > 0 {
		g.Workers = min(cores, int(cpus))
	}
	given := int64(math.MaxInt64)
	for _, limit := range []int64{
		cgroupMemory(root), number("SLURM_MEM_PER_NODE") * MiB, number("SLURM_MEM_PER_CPU") * MiB * max(cpus, 1),
	} {
		if limit > 0 && (physical <= 0 || limit < physical) {
			given = min(given, limit)
		}
	}
	if given < math.MaxInt64 {
		g.Memory = given / 4 * 3
	}
	if limit, err := Parse(env("GOMEMLIMIT")); err == nil {
		g.Memory = min(g.Memory, limit)
	}
	return g
}

// cgroupMemory returns the tightest limit on this process's cgroup and its
// ancestors, in either version, or 0.
func cgroupMemory(root fs.FS) (least int64) {
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		mount, files := "sys/fs/cgroup", []string{"memory.max", "memory.high"}
		if fields[1] != "" {
			if !strings.Contains(","+fields[1]+",", ",memory,") {
				continue
			}
			mount, files = "sys/fs/cgroup/memory", []string{"memory.limit_in_bytes"}
		}
		// In a container the path may be the host's; the mount's root is then ours.
		for dir := path.Clean("/" + fields[2]); ; dir = path.Dir(dir) {
			for _, file := range files {
				text, _ := fs.ReadFile(root, path.Join(mount, dir, file))
				if v, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && v > 0 && (least == 0 || v < least) {
					least = v
				}
			}
			if dir == "/" {
				break
			}
		}
	}
	return least
}
