#include "states.hpp"

namespace rbd {
namespace {

Word mixed(Word hash, Word word) { return (hash << 32 | hash >> 32) * 0x9E3779B97F4A7C15u + word; }
Word finished(Word hash) { return (hash ^ hash >> 32) * 0xD6E8FEB86659FD93u; }

}  // namespace

void States::look_up(Dictionary& dictionary, Word word) {
  auto& [words, cells, last, number] = dictionary;
  const auto cell_of = [](const Dictionary& in, Word sought) {
    std::size_t cell = (finished(sought) >> 32) * in.cells.size() >> 32;
    while (in.cells[cell] && in.words[in.cells[cell]] != sought)
      cell = (cell + 1) & (in.cells.size() - 1);
    return cell;
  };
  last = word, number = 0;
  if (word == 0) return;
  Unit& cell = cells[cell_of(dictionary, word)];
  if (cell || words.size() == kSpelt) {
    number = cell ? cell : kSpelt;
    return;
  }
  number = cell = static_cast<Unit>(words.size());
  words.push_back(word);
  ++defined_;
  if (2 * words.size() <= cells.size()) return;
  cells.assign(2 * cells.size(), 0);
  for (std::size_t i = 1; i < words.size(); ++i)
    cells[cell_of(dictionary, words[i])] = static_cast<Unit>(i);
}

// The words at the two ends are written as they are. No key of a range is the start of another.
States::Key States::push(std::uint16_t name, const Word* bits, std::size_t first,
                         std::size_t last) {
  const std::size_t begin = first / 64, end = (last - 1) / 64;
  if (const std::size_t room = top_ + 5 * (end - begin + 3); room > keys_.size())
    keys_.resize(2 * room);
  Unit *const key = &keys_[top_], *out = key;
  const auto spell = [&](Word word, std::size_t size) {
    for (std::size_t i = 0; i < 4; ++i) out[i] = static_cast<Unit>(word >> 16 * i);
    out += (size + 15) / 16;
  };
  *out++ = name;
  const Word tail = bits[end] & ~Word{0} >> (63 - (last - 1) % 64);
  spell((begin == end ? tail : bits[begin]) >> first % 64, std::min(last - first, 64 - first % 64));
  for (std::size_t i = begin + 1; i < end; ++i) {
    Dictionary& dictionary = dictionaries_[i];
    if (dictionary.last != bits[i]) look_up(dictionary, bits[i]);
    if ((*out++ = dictionary.last_number) == kSpelt) spell(bits[i], 64);
  }
  if (end > begin) spell(tail, (last - 1) % 64 + 1);
  const std::size_t length = out - key;
  spell(0, 0);
  Word hash = 0, word;
  for (std::size_t i = 0; i < length; i += 4) {
    std::memcpy(&word, key + i, sizeof word);
    hash = mixed(hash, word);
  }
  top_ += length;
  return {top_ - length, length, finished(hash)};
}

States::Value States::find(const Key& key) const {
  const Unit* sought = &keys_[key.first];
  for (std::size_t cell = place_of(key.hash);; cell = (cell + 1) & (cells_.size() - 1)) {
    if (cells_[cell] == 0) return kMiss;
    if ((cells_[cell] ^ key.hash) >> 32) continue;
    const Unit* held = record(static_cast<std::uint32_t>(cells_[cell]));
    if (std::mismatch(sought, sought + key.length, held + 2).first == sought + key.length) {
      return Value{held[0]} << 16 | held[1];
    }
  }
}

void States::add(const Key& key, Value value) {
  if (end_ % kPage + key.length + 2 > kPage) end_ += kPage - end_ % kPage;
  if (end_ + kPage > kMiss) throw NoRoom("too many states");
  if (end_ / kPage == pages_.size()) pages_.emplace_back().reserve(kPage);
  LargeVector<Unit>& page = pages_.back();
  page.push_back(static_cast<Unit>(value >> 16)), page.push_back(static_cast<Unit>(value));
  page.insert(page.end(), &keys_[key.first], &keys_[key.first + key.length]);
  put(key.hash >> 32 << 32 | end_);
  end_ += key.length + 2;
  if (++count_ * 8 <= cells_.size() * 5) return;
  LargeVector<Word> old(2 * cells_.size());
  old.swap(cells_);
  for (Word item : old) {
    if (item) put(item);
  }
}

void States::put(Word item) {
  std::size_t cell = place_of(item);
  while (cells_[cell]) cell = (cell + 1) & (cells_.size() - 1);
  cells_[cell] = item;
}

}  // namespace rbd
