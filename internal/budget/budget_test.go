package budget

import (
	"testing"
	"testing/fstest"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]int64{
		"64MiB": 64 << 20, "2G": 2 << 30, "1.5 gib": 3 << 29, "500MB": 5e8, "256Mi": 256 << 20, "4096": 4096, "7B": 7,
		"": 0, "MiB": 0, "-1G": 0, "0": 0, "12XB": 0, "1BB": 0, "NaN": 0, "1e30G": 0, "3IB": 0,
	} {
		if got, err := Parse(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("Parse(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("64MiB")
	f.Fuzz(func(t *testing.T, text string) {
		if size, err := Parse(text); err == nil && size < 1 {
			t.Errorf("Parse(%q) = %d", text, size)
		}
	})
}

func TestForNamesTheLeastBudget(t *testing.T) {
	for live := int64(1); live < 1<<40; live = live*3 + 1 {
		if total := For(live); Live(total) < live || Live(total-MiB) >= live {
			t.Errorf("For(%d) = %d", live, total)
		}
	}
}

func TestDefaults(t *testing.T) {
	type texts = map[string]string
	for name, c := range map[string]struct {
		files, env texts
		want       Resources
	}{
		"bare machine": {want: Resources{4096 * MiB, 8}},
		"cgroup v2, limit on an ancestor": {files: texts{
			"proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/step/memory.max": "max\n", "sys/fs/cgroup/job/memory.max": "134217728\n",
		}, want: Resources{96 * MiB, 8}},
		"cgroup v1 in a container": {files: texts{
			"proc/self/cgroup": "5:cpu:/x\n4:memory:/docker/abc\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "268435456\n",
		}, want: Resources{192 * MiB, 8}},
		"cgroup v1 without a limit": {files: texts{
			"proc/self/cgroup": "4:memory:/\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
		}, want: Resources{4096 * MiB, 8}},
		"GOMEMLIMIT":     {env: texts{"GOMEMLIMIT": "100MiB"}, want: Resources{100 * MiB, 8}},
		"GOMEMLIMIT off": {env: texts{"GOMEMLIMIT": "off"}, want: Resources{4096 * MiB, 8}},
		"Slurm per node": {env: texts{"SLURM_MEM_PER_NODE": "8000", "SLURM_CPUS_ON_NODE": "4"}, want: Resources{6000 * MiB, 4}},
		"Slurm per CPU":  {env: texts{"SLURM_MEM_PER_CPU": "100", "SLURM_CPUS_PER_TASK": "2", "SLURM_CPUS_ON_NODE": "4"}, want: Resources{150 * MiB, 2}},

		"Slurm, a step's tasks share the node": {env: texts{
			"SLURM_MEM_PER_NODE": "8000", "SLURM_CPUS_ON_NODE": "8", "SLURM_STEP_TASKS_PER_NODE": "4(x2),1", "SLURM_NODEID": "1",
		}, want: Resources{1500 * MiB, 2}},
		"Slurm, alone on the last node": {env: texts{
			"SLURM_MEM_PER_NODE": "8000", "SLURM_STEP_TASKS_PER_NODE": "4(x2),1", "SLURM_NTASKS_PER_NODE": "4", "SLURM_NODEID": "2",
		}, want: Resources{6000 * MiB, 8}},
		"Slurm, a script's tasks share the cgroup": {
			files: texts{"proc/self/cgroup": "0::/job\n", "sys/fs/cgroup/job/memory.max": "268435456\n"},
			env:   texts{"SLURM_NTASKS": "2", "SLURM_TASKS_PER_NODE": "2"}, want: Resources{96 * MiB, 8},
		},
		"Slurm, tasks share the node's CPUs": {env: texts{
			"SLURM_MEM_PER_CPU": "100", "SLURM_CPUS_ON_NODE": "4", "SLURM_NTASKS_PER_NODE": "4",
		}, want: Resources{75 * MiB, 1}},
		"Slurm, tasks share all of the machine": {env: texts{"SLURM_MEM_PER_NODE": "0", "SLURM_NTASKS_PER_NODE": "8"}, want: Resources{1536 * MiB, 8}},
		"Slurm, no tasks asked for":             {env: texts{"SLURM_MEM_PER_NODE": "8000", "SLURM_TASKS_PER_NODE": "8"}, want: Resources{6000 * MiB, 8}},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := defaults(root, func(key string) string { return c.env[key] }, 16384*MiB, 8); got != c.want {
			t.Errorf("%s: %+v, want %+v", name, got, c.want)
		}
	}
}
