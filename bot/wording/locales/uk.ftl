## Help

help =
    🎤 Надішліть голосове з десятьма секундами пісні, і якщо вона є в моїй фонотеці, я назву її, навіть зіграну наживо, і підберу акорди. Або просто напишіть назву.
    Мелодію можна наспівати або насвистати. Підійдуть також аудіофайли, відео й один зіграний акорд; у групі дайте відповідь на запис командою /id@{ $bot }.
    /artist звужує пошук до одного виконавця, а /tonight покаже пісні цього вечора.
only-sound = Я розумію лише звук: надішліть голосове з десятьма секундами пісні. /help
id-needs-recording = Дайте відповідь командою /id@{ $bot } на голосове, аудіофайл або відео.
ask-privately = Це працює в особистому чаті зі мною. Тут дайте відповідь на запис командою /id@{ $bot }.
whoami = Ваш id у Telegram: <code>{ $id }</code>.
anonymous = Ви пишете анонімно, тож я не знаю, хто ви.
privacy =
    <b>Що я зберігаю</b>
    • Ваш id у Telegram, мову й виконавця, якщо ви їх обрали, а для кожного запису: час, чат, тривалість, id файлу в Telegram, почуті акорди, мої здогадки та ваш вибір. Усе це зберігається, доки ви не надішлете /forget.
    • Саме повідомлення — лише доки я на нього не відповів.
    • Звуку я не зберігаю. Запис видаляється, щойно я його прослухав.
    Адміністратори бачать статистику й промахи, але не бачать, хто питав. У їхніх резервних копіях лишається те, що зберігалося на час копіювання.
forgotten = Готово. Я стер вашу історію та налаштування.

## The answer

song = 🎵 <b>{ $title }</b>
album = 💿 <i>{ $name }</i>
position = На { $time }
position-in-tune = Збіглася мелодія, з { $time }
semitones =
    { $count ->
        [1] півтон
        [2] два півтони
        [3] три півтони
        [4] чотири півтони
        [5] п’ять півтонів
        [6] шість півтонів
       *[other] { $count } півтону
    }
key-higher = на { $semitones } вище
key-lower = на { $semitones } нижче
tempo-little-faster = трохи швидше
tempo-little-slower = трохи повільніше
tempo-faster = швидше
tempo-slower = повільніше
other-guesses = <i>Менш імовірно: { $titles }</i>
other-guesses-heading = <i>Менш імовірно:</i>
guess = { $number }. { $name } · { $time }
not-sure = 🤔 <b>Я не впевнений.</b> Це лише здогадки:
absent = 🤷 <b>Схоже, цієї пісні немає в моїй фонотеці.</b> Чути добре, але нічого близького немає.
absent-of-artist = 🤷 <b>Схоже, серед пісень цього виконавця в мене такої немає.</b>
button-guesses = Найближчі варіанти
no-tune = 🤔 <b>Чую голос, але не мелодію.</b>
tip-hum = Наспівайте приспів на «да-да-да», секунд 10–15, у тихому місці.
tip-second-hum = Наспівайте іншу частину, найкраще приспів, на «да-да-да», секунд 10–15, у тихому місці. Я врахую обидва записи.
tip-try-humming = Якщо пісня вже скінчилася, наспівайте її мелодію.
tip-another-part = Якщо це живе виконання чи кавер, надішліть іншу частину, і я врахую обидва записи.
tip-longer = Запишіть довше: близько десяти секунд.
tip-closer = Спробуйте ще раз, ближче до колонок.
tip-second-note = Надішліть зараз іще один запис, ближче до колонок, і я врахую обидва.
tip-absent = Двох записів не вистачило: можливо, цієї пісні немає в моїй фонотеці.
tip-other-artist = Двох записів не вистачило. Якщо це кавер, пошукайте серед усіх виконавців.
which-was-it = Вибачте. Можливо, одна з цих?
noted-wrong = Вибачте, і дякую: я занотував, що тут помилився.
button-more = Інші варіанти
button-fewer = Сховати варіанти
button-wrong = Не та пісня
button-pick = ✓ { $number }
button-none = Жодна
button-back = Назад
toast-not-yours = Ці кнопки для того, хто питав.
toast-expired = Ця кнопка більше не працює.

## The catalogue

catalogue =
    📚 Я знаю { $count } { $count ->
        [one] пісню
        [few] пісні
       *[other] пісень
    }. Виконавці: { $artists }.
catalogue-and-more =
    📚 Я знаю { $count } { $count ->
        [one] пісню
        [few] пісні
       *[other] пісень
    }. Виконавці: { $artists } і ще { $others }.
catalogue-untagged =
    📚 Я знаю { $count } { $count ->
        [one] пісню
        [few] пісні
       *[other] пісень
    }.
catalogue-artist =
    <b>{ $artist }</b>: { $count } { $count ->
        [one] пісня
        [few] пісні
       *[other] пісень
    }
catalogue-page = Сторінка { $page } з { $pages }. Для пошуку надішліть /chords і назву.
catalogue-hidden = Список моїх пісень закритий. Але можна надіслати голосове або повну назву пісні.
no-artist = Невідомий виконавець
chords-usage = Надішліть назву пісні або виконавця, наприклад: <code>/chords Червона рута</code>
song-unknown = У моїй фонотеці немає пісні, схожої на «{ $name }».
song-which = Яка пісня?
song-too-many = Яка пісня? Це перші { $shown } з { $count }; додайте слова, щоб звузити пошук.
inline-tonight = Сет-лист цього вечора
button-browse = Мої пісні
button-artists = Усі виконавці
button-share = Поділитися
button-post = Відкрити допис

## Chords

key-major = { $tonic } мажор
key-minor = { $tonic } мінор
bpm = { $bpm } уд/хв
strum = 🎸 <b>{ $name }</b> · { $notes }
strum-runner-up = <i>Менш імовірно: { $name }</i>
tuning-flat = Стрій нижчий за 440 Гц на { $cents } { $cents ->
        [one] цент
        [few] центи
       *[other] центів
    }
tuning-sharp = Стрій вищий за 440 Гц на { $cents } { $cents ->
        [one] цент
        [few] центи
       *[other] центів
    }
retune-flat =
    Щоб підіграти, знизьте стрій на { $cents } { $cents ->
        [one] цент
        [few] центи
       *[other] центів
    }: ля = { $hertz } Гц
retune-sharp =
    Щоб підіграти, підвищте стрій на { $cents } { $cents ->
        [one] цент
        [few] центи
       *[other] центів
    }: ля = { $hertz } Гц
chart-note-title = Ваш запис
chart-repeat = як о { $time }
chart-new-key = Зміна тональності: { $name }
chart-song = 🎼 <b>{ $name }</b>
chart-note = 🎼 <b>Акорди у вашому записі</b>
chart-as-heard = як ви її чули
chart-as-hummed = у тональності, в якій ви наспівали
chart-up = на { $semitones } вище
chart-down = на { $semitones } нижче
chart-capo = каподастр { $fret }
chart-shapes = Аплікатури — як у тональності { $name }.
chart-mark = Жовті такти, з { $time }, — це те, що ви записали.
chart-page = Сторінка { $page } з { $pages }
button-chords = Акорди
button-chords-as-hummed = Акорди у вашій тональності
button-song-guesses = Це пісня
button-down = ♭ Нижче
button-up = ♯ Вище
button-piano = Піаніно
button-guitar = Гітара
button-ukulele = Укулеле
button-triads = Спростити
button-sevenths = Повні
button-capo = Капо { $fret }
button-no-capo = Без капо
button-earlier = ‹ Раніше
button-later = Далі ›

## Trouble

fault-unreadable = Не вдалося прочитати файл. Надішліть його ще раз.
fault-empty = Цей файл порожній.
fault-not_audio = Не можу відтворити файл: це не звук і не відео, або його пошкоджено.
fault-no_sound = У цьому відео немає звуку.
fault-silent = Чую лише тишу. Чи не закрито мікрофон?
fault-too_short = Це менше секунди. Утримуйте кнопку близько десяти секунд.
fault-too_long =
    Запис довший за { $minutes } { $minutes ->
        [one] хвилину
        [few] хвилини
       *[other] хвилин
    }, а це моя межа. Надішліть уривок.
fault-too_large = Файл більший за { $megabytes } МБ, такого я прийняти не можу. Вистачить голосового на десять секунд.
fault-decoder_failed = Вибачте, не вдалося відтворити файл. Спробуйте надіслати голосове.
download-failed = Вибачте, не вдалося отримати файл від Telegram. Надішліть його ще раз.
download-impossible = Вибачте, я не можу отримати цей файл: мій сервер налаштовано неправильно. Повідомте про це адміністратора.
library-empty = У моїй фонотеці ще немає музики, тож назвати мені нічого. Попросіть адміністратора її додати.
too-fast = Це понад { $count } за хвилину. Зачекайте хвилину: доти я пропускаю те, що ви надсилаєте.
apology = Вибачте, у мене щось зламалося, і я не зміг відповісти. Спробуйте ще раз.

## Settings

artist-on = 🎯 Лише { $artist } · змінити: /artist
artist-set =
    🎯 Шукаю лише <b>{ $artist }</b> ще { $hours } { $hours ->
        [one] годину
        [few] години
       *[other] годин
    }.
artist-current = 🎯 Зараз я шукаю лише <b>{ $artist }</b>. Щоб обрати іншого виконавця, надішліть /artist та ім’я.
artist-usage = Я шукаю серед усіх виконавців. Щоб шукати лише одного, надішліть його ім’я так: <code>/artist Океан Ельзи</code>
artist-unknown = У фонотеці немає виконавця, схожого на «{ $name }», тож нічого не змінилося.
artist-cleared = Знову шукаю серед усіх виконавців.
button-all-artists = Шукати серед усіх
language-question = Якою мовою мені говорити?
language-set = Говоритиму українською.
button-language-auto = Як у Telegram

## History

tonight =
    <b>Сьогодні ввечері: { $count } { $count ->
        [one] пісня
        [few] пісні
       *[other] пісень
    }</b>
button-playlist = Файл плейлиста
tonight-empty = Сьогодні пісень іще не було. Надішліть голосове; попередні пісні — в /history.
history = <b>Ваші пісні</b>, сторінка { $page } з { $pages }
history-empty = Я ще не назвав вам жодної пісні. Надішліть голосове.
button-newer = ‹ Новіші
button-older = Старіші ›
button-csv = Завантажити CSV
csv-separator = ;
csv-time = час
csv-title = назва
csv-artist = виконавець
csv-position = секунд від початку пісні

## For admins

admins-only = Це можуть лише адміністратори. Потрібний для цього id покаже /whoami.
added = Додано: <b>{ $name }</b>. Щоб розпізнати файл, а не додати, надішліть його з підписом /id.
added-several = З цього файлу додано пісень: { $count }.
already-added = Цей файл уже є у фонотеці: <b>{ $name }</b>.
library-busy = Фонотеку зараз змінює інша програма. Повторіть, коли вона закінчить.
library-trouble = Не вдалося записати до фонотеки: { $cause }
remove-usage = Надішліть частину назви, ім’я виконавця або id треку: <code>/remove обійми</code>
remove-unknown = Немає треків за запитом «{ $query }».
remove-which = Який трек?
remove-too-many = Який трек? Це перші { $shown } з { $count }; додайте слів, щоб уточнити.
remove-question = Видалити <b>{ $name }</b> ({ $length }, id { $id }) з фонотеки?
removed = Видалено: <b>{ $name }</b>.
remove-gone = Цього треку вже немає у фонотеці.
cancelled = Нічого не змінилося.
button-remove = Видалити
button-cancel = Скасувати
stats-library =
    <b>Фонотека</b>: { $tracks } { $tracks ->
        [one] трек
        [few] треки
       *[other] треків
    }, { $artists } { $artists ->
        [one] виконавець
        [few] виконавці
       *[other] виконавців
    }, { $length }, { $megabytes } МБ
stats-genres = Жанри: { $genres }
stats-queue = Чекають на відповідь: { $count }
tally =
    <b>{ $period }</b>: { $recordings } { $recordings ->
        [one] запис
        [few] записи
       *[other] записів
    } від { $users } { $users ->
        [one] користувача
       *[other] користувачів
    }; не впевнений: { $unsure }, не та пісня: { $wrong }
period-day = За добу
period-all = За весь час
misses-none = Промахів поки немає.
misses-heading = <b>Останні промахи</b>
miss-not-sure = 🤔 { $when } · не впевнений
miss-wrong = ❌ { $when } · не та пісня
miss-chosen = Користувач обрав: { $name }
reindex-no-folders = Я ще не знаю жодної теки. Виконайте на сервері <code>gigprint index build ТЕКА</code>.
reindex-looking = Шукаю музику в { $folder }…
reindex-progress = Індексую { $folder }: { $done } з { $total }
reindex-done = <b>Готово.</b> Додано: { $added }, оновлено: { $updated }, переміщено: { $moved }, без змін: { $unchanged }, не знайдено: { $missing }, з помилкою: { $failed }.
reindex-ignored = Пропущено файлів і тек: { $ignored }. Вилучено треків із таких місць: { $excluded }.
reindex-no-music = ⚠️ У { $folder } немає музики, тож там нічого не змінилося. Диск під’єднано?
reindex-failure = ⚠️ { $name }: { $cause }

## Genres

genre = Жанр: { $name }
genre-torn = Жанр: { $first } або { $second }
genre-blues = блюз
genre-classical = класика
genre-country = кантрі
genre-electronic = електроніка
genre-hiphop = хіп-хоп
genre-jazz = джаз
genre-metal = метал
genre-pop = поп
genre-reggae = регі
genre-rock = рок

## Set lists

setlist =
    📋 <b>Сет-лист: { $count } { $count ->
        [one] пісня
        [few] пісні
       *[other] пісень
    }</b> за { $length }
setlist-song = { $time } { $name }
setlist-unknown = { $time } <i>Незнайома мені пісня</i>
setlist-empty = У цьому записі я не почув музики.
setlist-busy = Я розбираю інші довгі записи. Надішліть цей ще раз за кілька хвилин.

## Similar tracks

button-similar = Схожі
similar = 🎧 Схоже на <b>{ $name }</b>:
similar-track = { $number }. { $name } · <i>{ $why }</i>
similar-none = У моїй фонотеці немає інших пісень для порівняння.
trait-timbre = схожий тембр
trait-dark = темний звук
trait-bright = яскравий звук
trait-rhythm = схожий ритм
trait-flowing = вільний, плавний ритм
trait-steady_beat = чіткий біт
trait-harmony = схожа гармонія
trait-blurred_chords = щільна гармонія
trait-plain_chords = прості акорди
trait-dynamics = схожа динаміка
trait-even_loudness = рівна гучність
trait-wide_dynamics = широка динаміка

## Duplicates

copy-question =
    У фонотеці це вже є: <b>{ $name }</b> ({ $length }, id { $id }).
    Порівняно з вашим файлом це { $relation }. Додати і ваш?
copy-gone = Я більше не бачу цього файлу. Надішліть його ще раз.
button-add-anyway = Усе одно додати
duplicates =
    <b>{ $count } { $count ->
        [one] група
        [few] групи
       *[other] груп
    } дублікатів</b>, можна звільнити { $megabytes } МБ
duplicates-none = У фонотеці немає дублікатів.
duplicates-keep = ✓ id { $id }, { $file }: { $why }
duplicates-copy = • id { $id }, { $file }: { $relation }
duplicates-footer = /remove та id прибирає трек із фонотеки. На сервері <code>gigprint duplicates</code> покаже всі групи повністю.
copy-has-more = є власний звук
copy-better = кращої якості
copy-absent = але його файл зник або змінився
relation-itself = цей самий файл
relation-same_bytes = той самий файл
relation-same_audio = той самий звук
relation-same_recording = той самий запис
relation-inside = коротший уривок
relation-contains = довший уривок
merit-present = інший файл зник або змінився
merit-not_in_a_bin = не в кошику й не в знімку
merit-in_album_file = частина файла альбому
merit-not_a_link = не посилання
merit-complete = повніший
merit-bandwidth = більше високих частот
merit-stereo = не моно
merit-lossless = без втрат
merit-bit_depth = вища розрядність
merit-channels = більше каналів
merit-sample_rate = вища частота дискретизації
merit-bit_rate = вищий бітрейт
merit-tagged = указано виконавця
merit-smaller = не гірший і менший
merit-less_silence = менше тиші
merit-first = перший серед рівних

## The menu

menu-id = Назвати пісню із запису, на який ви відповідаєте
menu-chords = Знайти пісню й акорди за назвою
menu-songs = Пісні, які я знаю
menu-artist = Шукати лише одного виконавця
menu-tonight = Пісні цього вечора
menu-history = Попередні пісні та експорт у CSV
menu-language = Змінити мову
menu-privacy = Що про вас зберігається
menu-forget = Стерти все, що про вас зберігається
menu-whoami = Ваш id у Telegram
menu-help = Як це працює
menu-stats = Фонотека і статистика
menu-misses = Невпевнені та хибні відповіді
menu-remove = Видалити трек
menu-reindex = Проіндексувати теки заново
menu-duplicates = Знайти копії одного запису
