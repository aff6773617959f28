#include "textflag.h"

// Loads of the i-th four elements at SI, widened to float64.
#define F64(i, X, Y) VMOVUPD (32*i)(SI), Y
#define F32(i, X, Y) VCVTPS2PD (16*i)(SI), Y
#define U8(i, X, Y) VPMOVZXBD (4*i)(SI), X; VCVTDQ2PD X, Y

#define LOAD16(LOAD) LOAD(0, X4, Y4); LOAD(1, X5, Y5); LOAD(2, X6, Y6); LOAD(3, X7, Y7)
#define ZERO4 VXORPS Y0, Y0, Y0; VXORPS Y1, Y1, Y1; VXORPS Y2, Y2, Y2; VXORPS Y3, Y3, Y3

// X0 = the sum of CX products of elements at SI, of SIZE bytes, with those at DI.
#define DOT(LOAD, SIZE) \
	ZERO4; \
loop: \
	LOAD16(LOAD); \
	VFMADD231PD (DI), Y4, Y0; \
	VFMADD231PD 32(DI), Y5, Y1; \
	VFMADD231PD 64(DI), Y6, Y2; \
	VFMADD231PD 96(DI), Y7, Y3; \
	ADDQ $(16*SIZE), SI; \
	ADDQ $128, DI; \
	SUBQ $16, CX; \
	JG loop; \
	VADDPD Y1, Y0, Y0; \
	VADDPD Y3, Y2, Y2; \
	VADDPD Y2, Y0, Y0; \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPD X1, X0, X0; \
	VHADDPD X0, X0, X0; \
	VZEROUPPER

// Adds Y0 times the CX elements at SI to those at DI.
#define AXPY(LOAD, SIZE) \
loop: \
	LOAD16(LOAD); \
	VFMADD213PD (DI), Y0, Y4; \
	VFMADD213PD 32(DI), Y0, Y5; \
	VFMADD213PD 64(DI), Y0, Y6; \
	VFMADD213PD 96(DI), Y0, Y7; \
	VMOVUPD Y4, (DI); \
	VMOVUPD Y5, 32(DI); \
	VMOVUPD Y6, 64(DI); \
	VMOVUPD Y7, 96(DI); \
	ADDQ $(16*SIZE), SI; \
	ADDQ $128, DI; \
	SUBQ $16, CX; \
	JG loop; \
	VZEROUPPER

#define NARROW(i, X, Y) VMULPD Y0, Y, Y; VCVTPD2PSY Y, X; VMOVUPS X, (16*i)(DI)

// Stores Y0 times the CX elements at SI at DI, as float32.
#define CONVERT(LOAD, SIZE) \
loop: \
	LOAD16(LOAD); \
	NARROW(0, X4, Y4); \
	NARROW(1, X5, Y5); \
	NARROW(2, X6, Y6); \
	NARROW(3, X7, Y7); \
	ADDQ $(16*SIZE), SI; \
	ADDQ $64, DI; \
	SUBQ $16, CX; \
	JG loop; \
	VZEROUPPER

// func dotF64(x, y *float64, n int) float64
TEXT ·dotF64(SB), NOSPLIT, $0-32
	MOVQ x+0(FP), SI
	MOVQ y+8(FP), DI
	MOVQ n+16(FP), CX
	DOT(F64, 8)
	MOVSD X0, ret+24(FP)
	RET

// func dotF32(x *float32, y *float64, n int) float64
TEXT ·dotF32(SB), NOSPLIT, $0-32
	MOVQ x+0(FP), SI
	MOVQ y+8(FP), DI
	MOVQ n+16(FP), CX
	DOT(F32, 4)
	MOVSD X0, ret+24(FP)
	RET

// func dotU8(x *uint8, y *float64, n int) float64
TEXT ·dotU8(SB), NOSPLIT, $0-32
	MOVQ x+0(FP), SI
	MOVQ y+8(FP), DI
	MOVQ n+16(FP), CX
	DOT(U8, 1)
	MOVSD X0, ret+24(FP)
	RET

// func axpyF64(a float64, x, y *float64, n int)
TEXT ·axpyF64(SB), NOSPLIT, $0-32
	VBROADCASTSD a+0(FP), Y0
	MOVQ x+8(FP), SI
	MOVQ y+16(FP), DI
	MOVQ n+24(FP), CX
	AXPY(F64, 8)
	RET

// func axpyF32(a float64, x *float32, y *float64, n int)
TEXT ·axpyF32(SB), NOSPLIT, $0-32
	VBROADCASTSD a+0(FP), Y0
	MOVQ x+8(FP), SI
	MOVQ y+16(FP), DI
	MOVQ n+24(FP), CX
	AXPY(F32, 4)
	RET

// func axpyU8(a float64, x *uint8, y *float64, n int)
TEXT ·axpyU8(SB), NOSPLIT, $0-32
	VBROADCASTSD a+0(FP), Y0
	MOVQ x+8(FP), SI
	MOVQ y+16(FP), DI
	MOVQ n+24(FP), CX
	AXPY(U8, 1)
	RET

// func convertF32(dst *float32, a float64, src *float32, n int)
TEXT ·convertF32(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	VBROADCASTSD a+8(FP), Y0
	MOVQ src+16(FP), SI
	MOVQ n+24(FP), CX
	CONVERT(F32, 4)
	RET

// func convertF64(dst *float32, a float64, src *float64, n int)
TEXT ·convertF64(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	VBROADCASTSD a+8(FP), Y0
	MOVQ src+16(FP), SI
	MOVQ n+24(FP), CX
	CONVERT(F64, 8)
	RET

// func convertU8(dst *float32, a float32, src *uint8, n int)
TEXT ·convertU8(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	VBROADCASTSS a+8(FP), Y0
	MOVQ src+16(FP), SI
	MOVQ n+24(FP), CX
loop:
	VPMOVZXBD (SI), Y4
	VPMOVZXBD 8(SI), Y5
	VCVTDQ2PS Y4, Y4
	VCVTDQ2PS Y5, Y5
	VMULPS Y0, Y4, Y4
	VMULPS Y0, Y5, Y5
	VMOVUPS Y4, (DI)
	VMOVUPS Y5, 32(DI)
	ADDQ $16, SI
	ADDQ $64, DI
	SUBQ $16, CX
	JG loop
	VZEROUPPER
	RET

// Loads of the i-th eight elements at SI, as float32.
#define SINGLES(i, Y) VMOVUPS (32*i)(SI), Y
#define BYTES(i, Y) VPMOVZXBD (8*i)(SI), Y; VCVTDQ2PS Y, Y

// DOT in single precision.
#define DOT32(LOAD, SIZE) \
	ZERO4; \
loop: \
	LOAD(0, Y4); \
	LOAD(1, Y5); \
	VFMADD231PS (DI), Y4, Y0; \
	VFMADD231PS 32(DI), Y5, Y1; \
	CMPQ CX, $16; \
	JE done; \
	LOAD(2, Y6); \
	LOAD(3, Y7); \
	VFMADD231PS 64(DI), Y6, Y2; \
	VFMADD231PS 96(DI), Y7, Y3; \
	ADDQ $(32*SIZE), SI; \
	ADDQ $128, DI; \
	SUBQ $32, CX; \
	JG loop; \
done: \
	VADDPS Y1, Y0, Y0; \
	VADDPS Y3, Y2, Y2; \
	VADDPS Y2, Y0, Y0; \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPS X1, X0, X0; \
	VHADDPS X0, X0, X0; \
	VHADDPS X0, X0, X0; \
	VZEROUPPER

// func dot32(x, y *float32, n int) float32
TEXT ·dot32(SB), NOSPLIT, $0-28
	MOVQ x+0(FP), SI
	MOVQ y+8(FP), DI
	MOVQ n+16(FP), CX
	DOT32(SINGLES, 4)
	MOVSS X0, ret+24(FP)
	RET

// func dotU8x32(x *uint8, y *float32, n int) float32
TEXT ·dotU8x32(SB), NOSPLIT, $0-28
	MOVQ x+0(FP), SI
	MOVQ y+8(FP), DI
	MOVQ n+16(FP), CX
	DOT32(BYTES, 1)
	MOVSS X0, ret+24(FP)
	RET

// func dot32x4(x, y *float32, stride, n int, sums *[4]float32)
TEXT ·dot32x4(SB), NOSPLIT, $0-40
	MOVQ x+0(FP), SI
	MOVQ y+8(FP), DI
	MOVQ stride+16(FP), AX
	MOVQ n+24(FP), CX
	LEAQ (DI)(AX*4), R8
	LEAQ (R8)(AX*4), R9
	LEAQ (R9)(AX*4), R10
	XORQ AX, AX
	ZERO4
	VXORPS Y4, Y4, Y4
	VXORPS Y5, Y5, Y5
	VXORPS Y6, Y6, Y6
	VXORPS Y7, Y7, Y7
loop:
	VMOVUPS (SI)(AX*4), Y8
	VMOVUPS 32(SI)(AX*4), Y9
	VFMADD231PS (DI)(AX*4), Y8, Y0
	VFMADD231PS (R8)(AX*4), Y8, Y1
	VFMADD231PS (R9)(AX*4), Y8, Y2
	VFMADD231PS (R10)(AX*4), Y8, Y3
	VFMADD231PS 32(DI)(AX*4), Y9, Y4
	VFMADD231PS 32(R8)(AX*4), Y9, Y5
	VFMADD231PS 32(R9)(AX*4), Y9, Y6
	VFMADD231PS 32(R10)(AX*4), Y9, Y7
	ADDQ $16, AX
	CMPQ AX, CX
	JL loop
	VADDPS Y4, Y0, Y0
	VADDPS Y5, Y1, Y1
	VADDPS Y6, Y2, Y2
	VADDPS Y7, Y3, Y3
	VHADDPS Y1, Y0, Y0
	VHADDPS Y3, Y2, Y2
	VHADDPS Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPS X1, X0, X0
	MOVQ sums+32(FP), AX
	VMOVUPS X0, (AX)
	VZEROUPPER
	RET

// func axpy32(a float32, x, y *float32, n int)
TEXT ·axpy32(SB), NOSPLIT, $0-32
	VBROADCASTSS a+0(FP), Y0
	MOVQ x+8(FP), SI
	MOVQ y+16(FP), DI
	MOVQ n+24(FP), CX
loop:
	VMOVUPS (SI), Y4
	VMOVUPS 32(SI), Y5
	VFMADD213PS (DI), Y0, Y4
	VFMADD213PS 32(DI), Y0, Y5
	VMOVUPS Y4, (DI)
	VMOVUPS Y5, 32(DI)
	ADDQ $64, SI
	ADDQ $64, DI
	SUBQ $16, CX
	JG loop
	VZEROUPPER
	RET

#define GATHER(i, R, Y, SUM) \
	MOVL (4*i)(SI), R; \
	SHLQ $5, R; \
	VBROADCASTSS (4*i)(BX), Y; \
	VFMADD231PS (DI)(R*1), Y, SUM

// func gather8(index *uint32, value *float32, x *[8]float32, n int, sums *[8]float32)
TEXT ·gather8(SB), NOSPLIT, $0-40
	MOVQ index+0(FP), SI
	MOVQ value+8(FP), BX
	MOVQ x+16(FP), DI
	MOVQ n+24(FP), CX
	ZERO4
loop:
	GATHER(0, R8, Y4, Y0)
	GATHER(1, R9, Y5, Y1)
	GATHER(2, R10, Y6, Y2)
	GATHER(3, R11, Y7, Y3)
	ADDQ $16, SI
	ADDQ $16, BX
	SUBQ $4, CX
	JG loop
	VADDPS Y1, Y0, Y0
	VADDPS Y3, Y2, Y2
	VADDPS Y2, Y0, Y0
	MOVQ sums+32(FP), AX
	VMOVUPS Y0, (AX)
	VZEROUPPER
	RET

// markReaching is Reaching, and rounds as its loop does.
//
// func markReaching(x *float32, a float32, u *float32, b float32, v *float32, level float32, n int, out *uint64)
TEXT ·markReaching(SB), NOSPLIT, $0-64
	MOVQ x+0(FP), SI
	VBROADCASTSS a+8(FP), Y0
	MOVQ u+16(FP), DI
	VBROADCASTSS b+24(FP), Y1
	MOVQ v+32(FP), BX
	VBROADCASTSS level+40(FP), Y2
	MOVQ n+48(FP), CX
	MOVQ out+56(FP), R8
	VXORPS Y7, Y7, Y7
	VPCMPEQD Y3, Y3, Y3
	VPSRLD $1, Y3, Y3
	XORQ AX, AX
loop:
	VANDPS (SI)(AX*4), Y3, Y4
	VMULPS (DI)(AX*4), Y0, Y5
	VMULPS (BX)(AX*4), Y1, Y6
	VADDPS Y5, Y4, Y4
	VADDPS Y6, Y4, Y4
	VCMPPS $5, Y2, Y4, Y4
	VCMPPS $1, (BX)(AX*4), Y7, Y5
	VANDPS Y5, Y4, Y4
	VMOVMSKPS Y4, DX
	MOVB DX, (R8)
	INCQ R8
	ADDQ $8, AX
	CMPQ AX, CX
	JL loop
	VZEROUPPER
	RET

#define PRODUCT(OFFSET, SUM) \
	VSUBPD OFFSET(DX)(AX*8), Y3, Y4; \
	VMULPD OFFSET(SI)(AX*8), Y4, Y4; \
	VMULPD OFFSET(BX)(AX*8), Y4, Y4; \
	VADDPD Y4, SUM, SUM; \
	VADDPD OFFSET(DI)(AX*8), Y4, Y4; \
	VMOVUPD Y4, OFFSET(DI)(AX*8)

