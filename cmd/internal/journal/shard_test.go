package journal

import (
	"math"
	"strings"
	"testing"
)

const (
	slurm      = "SLURM_ARRAY_TASK_ID"
	kubernetes = "JOB_COMPLETION_INDEX"
	aws        = "AWS_BATCH_JOB_ARRAY_INDEX"
)

type variables map[string]string

func (v variables) get(name string) string { return v[name] }

func TestRangesSplitTargetsEvenly(t *testing.T) {
	for _, count := range []int{1, 2, 7, 100, 100_003, math.MaxInt32} {
		for _, of := range []int{1, 2, 3, 7, 101, maxShards} {
			next := 0
			for index := 1; index <= of; index++ {
				from, to := Shard{index, of}.Range(count)
				if extra := to - from - count/of; from != next || extra < 0 || extra > 1 {
					t.Fatalf("shard %d/%d of %d is [%d, %d), after %d", index, of, count, from, to, next)
				}
				next = to
			}
			if next != count {
				t.Errorf("%d shards cover %d of %d targets", of, next, count)
			}
		}
	}
}

func TestParseShard(t *testing.T) {
	for _, c := range []struct {
		text string
		env  variables
		want Shard
	}{
		{"1/1", nil, Whole},
		{"3/8", variables{slurm: "5", kubernetes: "6"}, Shard{3, 8}},
		{"auto/8", variables{slurm: "1"}, Shard{1, 8}},
		{"auto/8", variables{slurm: "8"}, Shard{8, 8}},
		{"auto/8", variables{slurm: "0"}, Shard{8, 8}},
		{"auto/8", variables{slurm: "5", "SLURM_ARRAY_TASK_MIN": "5", "SLURM_ARRAY_TASK_COUNT": "1"}, Shard{5, 8}},
		{"auto/8", variables{kubernetes: "0"}, Shard{1, 8}},
		{"auto/8", variables{kubernetes: "7"}, Shard{8, 8}},
		{"auto/8", variables{aws: "0"}, Shard{1, 8}},
		{"auto/8", variables{aws: "7"}, Shard{8, 8}},
		{"auto/8", variables{slurm: "2", kubernetes: "4", aws: "6"}, Shard{2, 8}},
		{"auto/8", variables{kubernetes: "4", aws: "6"}, Shard{5, 8}},
	} {
		if got, err := ParseShard(c.text, c.env.get); err != nil || got != c.want {
			t.Errorf("%s with %v: got %v, %v; want %v", c.text, c.env, got, err, c.want)
		}
	}
}

func TestParseShardRefusals(t *testing.T) {
	for _, c := range []struct {
		text string
		env  variables
		want string
	}{
		{"", nil, "write I/N or auto/N"},
		{"auto", variables{slurm: "1", "SLURM_ARRAY_TASK_COUNT": "8"}, "write I/N or auto/N"},
		{"1/0", nil, "with N from 1"},
		{"1/1000001", nil, "with N from 1"},
		{"1/2/3", nil, "write I/N"},
		{"0/8", variables{slurm: "0"}, "from 1 to 8"},
		{"9/8", nil, "from 1 to 8"},
		{"x/8", nil, "from 1 to 8"},
		{"auto/8", nil, "none of " + slurm},
		{"auto/8", variables{slurm: "9"}, slurm + ` is "9"`},
		{"auto/8", variables{kubernetes: "8"}, kubernetes + ` is "8"`},
		{"auto/8", variables{aws: "-1"}, aws + ` is "-1"`},
		{"auto/8", variables{aws: "x"}, aws + ` is "x"`},
	} {
		_, err := ParseShard(c.text, c.env.get)
		wantError(t, err, c.want)
	}
}

func FuzzParseShard(f *testing.F) {
	f.Add("3/8", "", "", "")
	f.Add("auto/8", "0", "", "")
	f.Add("auto/1000000", "", "999999", "9223372036854775807")
	f.Fuzz(func(t *testing.T, text, a, b, c string) {
		s, err := ParseShard(text, variables{slurm: a, kubernetes: b, aws: c}.get)
		if !strings.HasPrefix(text, "auto/") {
			if alone, errAlone := ParseShard(text, variables{}.get); alone != s || (err == nil) != (errAlone == nil) {
				t.Fatalf("the environment changed %q from %v to %v", text, alone, s)
			}
		}
		if err != nil {
			return
		}
		if again, err := ParseShard(s.String(), variables{}.get); err != nil || again != s || s.Index < 1 || s.Index > s.Of {
			t.Fatalf("%q gave %v, which reads back as %v, %v", text, s, again, err)
		}
	})
}
