// The sizes that acting and learning agree on. Extractor.java lists the extractor's layers too, to
// give them their first values.
#pragma once

namespace sluice::agent {

inline constexpr int kEmbedding = 8;

inline constexpr int kSide = 8;
inline constexpr int kFrameMaps = 34;
inline constexpr int kCodecMaps = 4;
inline constexpr int kFineChannels = 12;
inline constexpr int kCoarseChannels = 16;

}  // namespace sluice::agent
