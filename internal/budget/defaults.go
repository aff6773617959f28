package budget

import (
	"cmp"
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"
)

// Resources are what a job may use when its options do not say.
type Resources struct {
	Memory  int64
	Workers int
}

// Default returns the Resources of this process.
func Default() Resources {
	return defaults(os.DirFS("/"), os.Getenv, physicalMemory(), runtime.GOMAXPROCS(0))
}

// defaults takes the least of: a quarter of the machine, three quarters of a
// cgroup's or Slurm's limit (which also counts the page cache), and GOMEMLIMIT.
// What Slurm gives to a node is split among the job's tasks there. Go's own
// GOMAXPROCS, the cores here, already follows cgroup quotas and affinity.
func defaults(root fs.FS, env func(string) string, physical int64, cores int) Resources {
	tasks := tasksOnNode(env)
	r := Resources{Memory: 1024 * MiB, Workers: cores}
	if physical > 0 {
		r.Memory = min(physical/4, physical/tasks/4*3)
	}
	cpus := number(env("SLURM_CPUS_PER_TASK"))
	if onNode := number(env("SLURM_CPUS_ON_NODE")); cpus <= 0 && onNode > 0 {
		cpus = max(onNode/tasks, 1)
	}
	if cpus > 0 {
		r.Workers = min(cores, int(cpus))
	}
	given := int64(math.MaxInt64)
	for _, limit := range []struct{ bytes, sharers int64 }{
		{cgroupMemory(root), tasks},
		{number(env("SLURM_MEM_PER_NODE")) * MiB, tasks},
		{number(env("SLURM_MEM_PER_CPU")) * MiB * max(cpus, 1), 1},
	} {
		if limit.bytes > 0 && (physical <= 0 || limit.bytes < physical) {
			given = min(given, limit.bytes/limit.sharers)
		}
	}
	if given < math.MaxInt64 {
		r.Memory = given / 4 * 3
	}
	if limit, err := Parse(env("GOMEMLIMIT")); err == nil {
		r.Memory = min(r.Memory, limit)
	}
	return r
}

// number reads a count, or gives 0.
func number(text string) int64 {
	v, _ := strconv.ParseInt(text, 10, 32)
	return v
}

// tasksOnNode returns how many of a Slurm job's tasks share this node, or 1.
func tasksOnNode(env func(string) string) int64 {
	list := cmp.Or(env("SLURM_STEP_TASKS_PER_NODE"), env("SLURM_NTASKS_PER_NODE"))
	// A job that asked for no number of tasks is listed with one for each CPU.
	if list == "" && env("SLURM_NTASKS") != "" {
		list = env("SLURM_TASKS_PER_NODE")
	}
	// The list 2(x3),1 gives two tasks to each of three nodes, and one to a fourth.
	node, tasks := number(env("SLURM_NODEID")), int64(1)
	for item := range strings.SplitSeq(list, ",") {
		count, repeats, _ := strings.Cut(strings.TrimSuffix(item, ")"), "(x")
		tasks = max(number(count), 1)
		node -= max(number(repeats), 1)
		if node < 0 {
			break
		}
	}
	return tasks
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
