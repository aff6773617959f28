package kernel

// The kernels use only the NEON of ARMv8.0, which Go's own runtime requires.
const hasSIMD = true
