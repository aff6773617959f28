package kernel

import "golang.org/x/sys/cpu"

var hasSIMD = cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasBMI2
