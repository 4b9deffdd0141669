/* These counts are the same on every processor, so a wider vector draws the same numbers. */
#ifndef POMP_LANE_COUNT_H
#define POMP_LANE_COUNT_H

/* The particles that advance together: one for each bit of a mask. */
#define POMP_LANES 64
/* The generators that run side by side. Lanes are always worked on in multiples of this. */
#define POMP_STREAMS 8

static inline int pomp_padded(int count) { return (count + POMP_STREAMS - 1) & -POMP_STREAMS; }

#endif
