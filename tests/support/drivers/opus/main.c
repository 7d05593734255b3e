// Encodes and decodes generated sound as speech and as music, and prints sizes
// and checksums.

#include <opus.h>

#include "../common.h"

enum { RATE = 48000, FRAME = 960, FRAMES = 50, CHANNELS = 2 };

static opus_int16 sound[FRAMES][FRAME * CHANNELS], heard[FRAME * CHANNELS];

// A gliding saw-tooth on the left, a steady one on the right, and some noise.
static void compose(void) {
  unsigned seed = 1, phase = 0;
  for (int frame = 0; frame < FRAMES; frame++)
    for (int at = 0; at < FRAME; at++) {
      phase += 200 + 3 * frame;
      sound[frame][2 * at] = phase % 65536 / 8 + next_random(&seed) % 300;
      sound[frame][2 * at + 1] = at % 120 * 60 + next_random(&seed) % 900;
    }
}

static void round_trip(int application, int bit_rate) {
  int error;
  OpusEncoder *encoder =
      opus_encoder_create(RATE, CHANNELS, application, &error);
  OpusDecoder *decoder = opus_decoder_create(RATE, CHANNELS, &error);
  require(encoder && decoder, "create");
  opus_encoder_ctl(encoder, OPUS_SET_BITRATE(bit_rate));
  unsigned total = 0, hash = 0;
  for (int frame = 0; frame < FRAMES; frame++) {
    unsigned char packet[1500];
    int size = opus_encode(encoder, sound[frame], FRAME, packet, sizeof packet);
    require(size > 0, "encode");
    require(opus_decode(decoder, packet, size, heard, FRAME, 0) == FRAME,
            "decode");
    total += size;
    for (int at = 0; at < FRAME * CHANNELS; at++)
      hash = 31 * hash + heard[at];
  }
  printf("%d bit/s: %u bytes, hash %08x\n", bit_rate, total, hash);
  opus_encoder_destroy(encoder);
  opus_decoder_destroy(decoder);
}

int main(int argc, char **argv) {
  compose();
  for (int rounds = argc > 1 ? atoi(argv[1]) : 1; rounds > 0; rounds--) {
    round_trip(OPUS_APPLICATION_VOIP, 20000);
    round_trip(OPUS_APPLICATION_AUDIO, 128000);
  }
}
