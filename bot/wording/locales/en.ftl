### Messages are Telegram's HTML, with no tag open across lines. Buttons, toasts and menus are plain text.

## Help

help =
    🎤 Send me a voice note with ten seconds of a song, and if it is in my library I will name it, even played live, and give its chords. Or just type its title.
    You can also hum, sing or whistle the tune. Audio files, videos and a single strummed chord work too; in a group, reply to one with /id@{ $bot }.
    /artist narrows the search to tonight's band, and /tonight lists what you heard.
only-sound = I listen to sound: send me a voice note with ten seconds of the song. /help
id-needs-recording = Reply to a voice note, an audio file or a video with /id@{ $bot }.
ask-privately = That works in a private chat with me. Here, reply to a recording with /id@{ $bot }.
whoami = Your Telegram id is <code>{ $id }</code>.
anonymous = You are writing anonymously, so I cannot tell who you are.
privacy =
    <b>What I store</b>
    • Your Telegram id, your language and artist if you set them, and for each recording: the time, the chat, its length, Telegram's id of the file, the chords I heard, my guesses and the one you chose. This stays until you send /forget, which erases all of it.
    • A message itself, only until I have answered it.
    • No sound. A recording is dropped as soon as I have listened to it.
    Admins see counts and missed songs, but not who asked. Their backups keep what was stored when they were made.
forgotten = Done. I have erased your history and your settings.

## The answer

song = 🎵 <b>{ $title }</b>
album = 💿 <i>{ $name }</i>
position = At { $time }
position-in-tune = Matched the tune, from { $time }
semitones =
    { $count ->
        [1] a semitone
        [2] two semitones
        [3] three semitones
        [4] four semitones
        [5] five semitones
        [6] six semitones
       *[other] { $count } semitones
    }
key-higher = { $semitones } higher
key-lower = { $semitones } lower
tempo-little-faster = a little faster
tempo-little-slower = a little slower
tempo-faster = faster
tempo-slower = slower
other-guesses = <i>Less likely: { $titles }</i>
other-guesses-heading = <i>Less likely:</i>
guess = { $number }. { $name } · { $time }
not-sure = 🤔 <b>I am not sure.</b> These are only guesses:
absent = 🤷 <b>This song is probably not in my library.</b> I heard it clearly, and nothing comes near.
absent-of-artist = 🤷 <b>This is probably none of the songs that I know by this artist.</b>
button-guesses = Nearest guesses
no-tune = 🤔 <b>I hear a voice, but no tune.</b>
tip-hum = Hum the chorus for 10 to 15 seconds on “da da da”, somewhere quiet.
tip-second-hum = Hum another part, best the chorus, for 10 to 15 seconds on “da da da”, somewhere quiet. I will put the two together.
tip-try-humming = If the song is over, hum its tune.
tip-another-part = If it is a live version or a cover, send another part, and I will put the two together.
tip-longer = Try a longer note: about ten seconds.
tip-closer = Try again closer to the speakers.
tip-second-note = Send another note now, closer to the speakers, and I will put the two together.
tip-absent = Two notes were not enough, so this song may not be in my library.
tip-other-artist = Two notes were not enough. If it is a cover, search all artists.
which-was-it = Sorry. Was it one of these?
noted-wrong = Sorry, and thank you: I have noted that I missed this one.
button-more = Other guesses
button-fewer = Hide guesses
button-wrong = Wrong song
button-pick = ✓ { $number }
button-none = None of these
button-back = Back
toast-not-yours = These buttons are for the one who asked.
toast-expired = This button no longer works.

## The catalogue

catalogue =
    📚 I know { $count } { $count ->
        [one] song
       *[other] songs
    } by { $artists }.
catalogue-and-more =
    📚 I know { $count } songs by { $artists } and { $others } more { $others ->
        [one] artist
       *[other] artists
    }.
catalogue-untagged =
    📚 I know { $count } { $count ->
        [one] song
       *[other] songs
    }.
catalogue-artist =
    <b>{ $artist }</b>: { $count } { $count ->
        [one] song
       *[other] songs
    }
catalogue-page = Page { $page } of { $pages }. To search, send /chords and a name.
catalogue-hidden = The list of my songs is private. You can still send a voice note, or a song's whole title.
no-artist = Unknown artist
chords-usage = Send the song's title or its artist, like this: <code>/chords Day Tripper</code>
song-unknown = My library has no song like “{ $name }”.
song-which = Which song?
song-too-many = Which song? These are the first { $shown } of { $count }; add words to narrow them down.
inline-tonight = Tonight's set list
button-browse = Browse my songs
button-artists = All artists
button-share = Share
button-post = Open the post

## Chords

key-major = { $tonic } major
key-minor = { $tonic } minor
bpm = { $bpm } BPM
strum = 🎸 <b>{ $name }</b> · { $notes }
strum-runner-up = <i>Less likely: { $name }</i>
tuning-flat = Tuned { $cents } cents below A440
tuning-sharp = Tuned { $cents } cents above A440
retune-flat = To play along, tune { $cents } cents down, to A = { $hertz } Hz
retune-sharp = To play along, tune { $cents } cents up, to A = { $hertz } Hz
chart-note-title = Your recording
chart-repeat = as at { $time }
chart-new-key = Key change: { $name }
chart-song = 🎼 <b>{ $name }</b>
chart-note = 🎼 <b>The chords in your recording</b>
chart-as-heard = as you heard it
chart-as-hummed = in the key that you hummed
chart-up = { $semitones } up
chart-down = { $semitones } down
chart-capo = capo { $fret }
chart-shapes = These are the shapes of { $name }.
chart-mark = The yellow bars, from { $time }, are what you recorded.
chart-page = Page { $page } of { $pages }
button-chords = Chords
button-chords-as-hummed = Chords in your key
button-song-guesses = It is a song
button-down = ♭ Down
button-up = ♯ Up
button-piano = Piano
button-guitar = Guitar
button-ukulele = Ukulele
button-triads = Simplify
button-sevenths = Full chords
button-capo = Capo { $fret }
button-no-capo = No capo
button-earlier = ‹ Earlier
button-later = Later ›

## Trouble

fault-unreadable = I could not read this file. Please send it again.
fault-empty = This file is empty.
fault-not_audio = I cannot play this file: it is not sound or video, or it is damaged.
fault-no_sound = This video has no sound.
fault-silent = I hear only silence. Is something covering the microphone?
fault-too_short = That was under a second. Hold the button for about ten seconds.
fault-too_long =
    This is longer than { $minutes } { $minutes ->
        [one] minute
       *[other] minutes
    }, which is my limit. Send a part of it.
fault-too_large = This file is over { $megabytes } MB, more than I can take. A voice note of ten seconds is enough.
fault-decoder_failed = Sorry, I could not play this file. Try a voice note instead.
download-failed = Sorry, I could not get this file from Telegram. Please send it again.
download-impossible = Sorry, I could not get this file, because my server is set up wrongly. Please tell the admin.
library-empty = My library has no music yet, so I cannot name anything. Ask the admin to add some.
too-fast = That is more than { $count } in a minute. Please wait a minute: until then I skip what you send.
apology = Sorry, something went wrong on my side, and I could not answer this. Please try again.

## Settings

artist-on = 🎯 Only { $artist } · /artist to change
artist-set =
    🎯 I will search only <b>{ $artist }</b> for the next { $hours } { $hours ->
        [one] hour
       *[other] hours
    }.
artist-current = 🎯 I am searching only <b>{ $artist }</b>. For another, send /artist and the name.
artist-usage = I am searching all artists. To search only tonight's band, send its name like this: <code>/artist Queen</code>
artist-unknown = My library has no artist like “{ $name }”, so nothing has changed.
artist-cleared = I am searching all artists again.
button-all-artists = Search all artists
language-question = Which language shall I speak?
language-set = I will speak English.
button-language-auto = As in Telegram

## History

tonight =
    <b>Tonight: { $count } { $count ->
        [one] song
       *[other] songs
    }</b>
button-playlist = Playlist file
tonight-empty = No songs yet tonight. Send me a voice note; earlier ones are in /history.
history = <b>Your songs</b>, page { $page } of { $pages }
history-empty = I have not named a song for you yet. Send me a voice note.
button-newer = ‹ Newer
button-older = Older ›
button-csv = Export CSV
csv-separator = ,
csv-time = time
csv-title = title
csv-artist = artist
csv-position = seconds into the song

## For admins

admins-only = Only admins can do that. /whoami shows the id that would make you one.
added = Added <b>{ $name }</b>. To have a file identified instead, send it with the caption /id.
added-several = Added the { $count } songs of this file.
already-added = The library has this file already: <b>{ $name }</b>.
library-busy = Another program is changing the library. Try again when it has finished.
library-trouble = I could not write to the library: { $cause }
remove-usage = Send a part of the title or the artist, or the track's id: <code>/remove yesterday</code>
remove-unknown = No track matches “{ $query }”.
remove-which = Which track?
remove-too-many = Which track? These are the first { $shown } of { $count }; add words to narrow them down.
remove-question = Remove <b>{ $name }</b> ({ $length }, id { $id }) from the library?
removed = Removed <b>{ $name }</b>.
remove-gone = That track is no longer in the library.
cancelled = Nothing was changed.
button-remove = Remove
button-cancel = Cancel
stats-library =
    <b>Library</b>: { $tracks } { $tracks ->
        [one] track
       *[other] tracks
    }, { $artists } { $artists ->
        [one] artist
       *[other] artists
    }, { $length }, { $megabytes } MB
stats-genres = Genres: { $genres }
stats-queue = Waiting for an answer: { $count }
tally =
    <b>{ $period }</b>: { $recordings } { $recordings ->
        [one] recording
       *[other] recordings
    } from { $users } { $users ->
        [one] user
       *[other] users
    }; not sure: { $unsure }, wrong song: { $wrong }
period-day = Last 24 hours
period-all = All time
misses-none = No misses so far.
misses-heading = <b>The latest misses</b>
miss-not-sure = 🤔 { $when } · not sure
miss-wrong = ❌ { $when } · wrong song
miss-chosen = The user chose: { $name }
reindex-no-folders = I know no folders yet. On the server, run <code>gigprint index build FOLDER</code> once.
reindex-looking = Looking for music in { $folder }…
reindex-progress = Indexing { $folder }: { $done } of { $total }
reindex-done = <b>Done.</b> Added: { $added }, updated: { $updated }, moved: { $moved }, unchanged: { $unchanged }, missing: { $missing }, failed: { $failed }.
reindex-ignored = Ignored files and folders: { $ignored }. Tracks removed from such places: { $excluded }.
reindex-no-music = ⚠️ { $folder } holds no music, so nothing in it was changed. Is it mounted?
reindex-failure = ⚠️ { $name }: { $cause }

## Genres

genre = Genre: { $name }
genre-torn = Genre: { $first } or { $second }
genre-blues = blues
genre-classical = classical
genre-country = country
genre-electronic = electronic
genre-hiphop = hip-hop
genre-jazz = jazz
genre-metal = metal
genre-pop = pop
genre-reggae = reggae
genre-rock = rock

## Set lists

setlist =
    📋 <b>Set list: { $count } { $count ->
        [one] song
       *[other] songs
    }</b> in { $length }
setlist-song = { $time } { $name }
setlist-unknown = { $time } <i>A song that I do not know</i>
setlist-empty = I heard no music in this recording.
setlist-busy = I am working on other long recordings. Please send this one again in a few minutes.

## Similar tracks

button-similar = Similar
similar = 🎧 Sounds like <b>{ $name }</b>:
similar-track = { $number }. { $name } · <i>{ $why }</i>
similar-none = My library has no other song to compare it with.
trait-timbre = similar timbre
trait-dark = dark sound
trait-bright = bright sound
trait-rhythm = similar rhythm
trait-flowing = loose, flowing rhythm
trait-steady_beat = steady beat
trait-harmony = similar harmony
trait-blurred_chords = dense harmony
trait-plain_chords = plain chords
trait-dynamics = similar dynamics
trait-even_loudness = even loudness
trait-wide_dynamics = wide dynamics

## Duplicates

copy-question =
    The library has this already: <b>{ $name }</b> ({ $length }, id { $id }).
    Compared with your file, it is { $relation }. Add yours too?
copy-gone = I can no longer see that file. Please send it again.
button-add-anyway = Add anyway
duplicates =
    <b>{ $count } { $count ->
        [one] group
       *[other] groups
    } of duplicates</b>, with { $megabytes } MB to win
duplicates-none = The library has no duplicates.
duplicates-keep = ✓ id { $id }, { $file }: { $why }
duplicates-copy = • id { $id }, { $file }: { $relation }
duplicates-footer = /remove and an id takes a track out of the library. On the server, <code>gigprint duplicates</code> lists every group in full.
copy-has-more = with sound of its own
copy-better = in better quality
copy-absent = but its file is gone or has changed
relation-itself = the very file
relation-same_bytes = the same file
relation-same_audio = the same audio
relation-same_recording = the same recording
relation-inside = a shorter cut
relation-contains = a longer cut
merit-present = another is gone or has changed
merit-not_in_a_bin = not in a bin or a snapshot
merit-in_album_file = part of an album’s file
merit-not_a_link = not a link
merit-complete = more complete
merit-bandwidth = more treble
merit-stereo = not mono
merit-lossless = lossless
merit-bit_depth = more bits to a sample
merit-channels = more channels
merit-sample_rate = higher sample rate
merit-bit_rate = higher bit rate
merit-tagged = names the artist
merit-smaller = as good and smaller
merit-less_silence = less silence
merit-first = first among equals

## The menu

menu-id = Name the song in the recording that you reply to
menu-chords = Find a song and its chords by name
menu-songs = Browse the songs that I know
menu-artist = Search only tonight's band
menu-tonight = Tonight's songs
menu-history = Earlier songs, and CSV export
menu-language = Change the language
menu-privacy = What is stored about you
menu-forget = Erase all that is stored about you
menu-whoami = Your Telegram id
menu-help = How it works
menu-stats = Library and usage
menu-misses = Not-sure and wrong answers
menu-remove = Remove a track
menu-reindex = Index the known folders again
menu-duplicates = Find copies of one recording
