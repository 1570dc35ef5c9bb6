## Help

help =
    🎤 Пришлите голосовое с десятью секундами песни, и если она есть в моей фонотеке, я назову её, даже сыгранную вживую, и подберу аккорды. Или просто напишите название.
    Мелодию можно напеть или насвистеть. Подойдут и аудиофайлы, и видео, и один сыгранный аккорд; в группе ответьте на запись командой /id@{ $bot }.
    /artist сужает поиск до одного исполнителя, а /tonight покажет песни этого вечера.
only-sound = Я понимаю только звук: пришлите голосовое с десятью секундами песни. /help
id-needs-recording = Ответьте командой /id@{ $bot } на голосовое, аудиофайл или видео.
ask-privately = Это работает в личном чате со мной. Здесь ответьте на запись командой /id@{ $bot }.
whoami = Ваш id в Telegram: <code>{ $id }</code>.
anonymous = Вы пишете анонимно, поэтому я не знаю, кто вы.
privacy =
    <b>Что я храню</b>
    • Ваш id в Telegram, язык и исполнителя, если вы их выбрали, а для каждой записи: время, чат, длительность, id файла в Telegram, услышанные аккорды, мои догадки и ваш выбор. Всё это хранится, пока вы не отправите /forget.
    • Само сообщение — только пока я на него не ответил.
    • Звук я не храню. Запись удаляется, как только я её прослушал.
    Администраторы видят статистику и промахи, но не видят, кто спрашивал. В их резервных копиях остаётся то, что хранилось на момент копирования.
forgotten = Готово. Я стёр вашу историю и настройки.

## The answer

song = 🎵 <b>{ $title }</b>
album = 💿 <i>{ $name }</i>
position = На { $time }
position-in-tune = Совпала мелодия, с { $time }
semitones =
    { $count ->
        [1] полутон
        [2] два полутона
        [3] три полутона
        [4] четыре полутона
        [5] пять полутонов
        [6] шесть полутонов
       *[other] { $count } полутона
    }
key-higher = на { $semitones } выше
key-lower = на { $semitones } ниже
tempo-little-faster = чуть быстрее
tempo-little-slower = чуть медленнее
tempo-faster = быстрее
tempo-slower = медленнее
other-guesses = <i>Менее вероятно: { $titles }</i>
other-guesses-heading = <i>Менее вероятно:</i>
guess = { $number }. { $name } · { $time }
not-sure = 🤔 <b>Я не уверен.</b> Это лишь догадки:
absent = 🤷 <b>Похоже, этой песни нет в моей фонотеке.</b> Слышно хорошо, но ничего близкого нет.
absent-of-artist = 🤷 <b>Похоже, среди песен этого исполнителя у меня такой нет.</b>
button-guesses = Ближайшие варианты
no-tune = 🤔 <b>Слышу голос, но не мелодию.</b>
tip-hum = Напойте припев на «да-да-да», секунд 10–15, в тихом месте.
tip-second-hum = Напойте другую часть, лучше припев, на «да-да-да», секунд 10–15, в тихом месте. Я учту обе записи.
tip-try-humming = Если песня уже кончилась, напойте её мелодию.
tip-another-part = Если это живое исполнение или кавер, пришлите другую часть, и я учту обе записи.
tip-longer = Запишите подольше: около десяти секунд.
tip-closer = Попробуйте ещё раз, поближе к колонкам.
tip-second-note = Пришлите сейчас ещё одну запись, поближе к колонкам, и я учту обе.
tip-absent = Двух записей не хватило: возможно, этой песни нет в моей фонотеке.
tip-other-artist = Двух записей не хватило. Если это кавер, поищите среди всех исполнителей.
which-was-it = Простите. Может быть, одна из этих?
noted-wrong = Простите, и спасибо: я отметил, что здесь ошибся.
button-more = Другие варианты
button-fewer = Скрыть варианты
button-wrong = Не та песня
button-pick = ✓ { $number }
button-none = Ни одна
button-back = Назад
toast-not-yours = Эти кнопки для того, кто спрашивал.
toast-expired = Эта кнопка больше не работает.

## The catalogue

catalogue =
    📚 Я знаю { $count } { $count ->
        [one] песню
        [few] песни
       *[other] песен
    }. Исполнители: { $artists }.
catalogue-and-more =
    📚 Я знаю { $count } { $count ->
        [one] песню
        [few] песни
       *[other] песен
    }. Исполнители: { $artists } и ещё { $others }.
catalogue-untagged =
    📚 Я знаю { $count } { $count ->
        [one] песню
        [few] песни
       *[other] песен
    }.
catalogue-artist =
    <b>{ $artist }</b>: { $count } { $count ->
        [one] песня
        [few] песни
       *[other] песен
    }
catalogue-page = Страница { $page } из { $pages }. Для поиска пришлите /chords и название.
catalogue-hidden = Список моих песен закрыт. Но можно прислать голосовое или полное название песни.
no-artist = Неизвестный исполнитель
chords-usage = Пришлите название песни или исполнителя, например: <code>/chords Группа крови</code>
song-unknown = В моей фонотеке нет песни, похожей на «{ $name }».
song-which = Какая песня?
song-too-many = Какая песня? Это первые { $shown } из { $count }; добавьте слова, чтобы сузить поиск.
inline-tonight = Сет-лист этого вечера
button-browse = Мои песни
button-artists = Все исполнители
button-share = Поделиться
button-post = Открыть пост

## Chords

key-major = { $tonic } мажор
key-minor = { $tonic } минор
bpm = { $bpm } уд/мин
strum = 🎸 <b>{ $name }</b> · { $notes }
strum-runner-up = <i>Менее вероятно: { $name }</i>
tuning-flat = Строй ниже 440 Гц на { $cents } { $cents ->
        [one] цент
        [few] цента
       *[other] центов
    }
tuning-sharp = Строй выше 440 Гц на { $cents } { $cents ->
        [one] цент
        [few] цента
       *[other] центов
    }
retune-flat =
    Чтобы подыграть, понизьте строй на { $cents } { $cents ->
        [one] цент
        [few] цента
       *[other] центов
    }: ля = { $hertz } Гц
retune-sharp =
    Чтобы подыграть, повысьте строй на { $cents } { $cents ->
        [one] цент
        [few] цента
       *[other] центов
    }: ля = { $hertz } Гц
chart-note-title = Ваша запись
chart-repeat = как в { $time }
chart-new-key = Смена тональности: { $name }
chart-song = 🎼 <b>{ $name }</b>
chart-note = 🎼 <b>Аккорды в вашей записи</b>
chart-as-heard = как вы её слышали
chart-as-hummed = в тональности, в которой вы напели
chart-up = на { $semitones } выше
chart-down = на { $semitones } ниже
chart-capo = каподастр { $fret }
chart-shapes = Аппликатуры — как в тональности { $name }.
chart-mark = Жёлтые такты, с { $time }, — это то, что вы записали.
chart-page = Страница { $page } из { $pages }
button-chords = Аккорды
button-chords-as-hummed = Аккорды в вашей тональности
button-song-guesses = Это песня
button-down = ♭ Ниже
button-up = ♯ Выше
button-piano = Пианино
button-guitar = Гитара
button-ukulele = Укулеле
button-triads = Упростить
button-sevenths = Полные
button-capo = Капо { $fret }
button-no-capo = Без капо
button-earlier = ‹ Раньше
button-later = Дальше ›

## Trouble

fault-unreadable = Не удалось прочитать файл. Пришлите его ещё раз.
fault-empty = Этот файл пуст.
fault-not_audio = Не могу воспроизвести файл: это не звук и не видео, или он повреждён.
fault-no_sound = В этом видео нет звука.
fault-silent = Слышу только тишину. Не закрыт ли микрофон?
fault-too_short = Это меньше секунды. Удерживайте кнопку около десяти секунд.
fault-too_long =
    Запись длиннее { $minutes } { $minutes ->
        [one] минуты
       *[other] минут
    }, а это мой предел. Пришлите отрывок.
fault-too_large = Файл больше { $megabytes } МБ, такой я принять не могу. Хватит голосового на десять секунд.
fault-decoder_failed = Простите, не удалось воспроизвести файл. Попробуйте прислать голосовое.
download-failed = Простите, не удалось получить файл от Telegram. Пришлите его ещё раз.
download-impossible = Простите, я не могу получить этот файл: мой сервер настроен неправильно. Сообщите об этом администратору.
library-empty = В моей фонотеке пока нет музыки, и назвать мне нечего. Попросите администратора её добавить.
too-fast = Это больше { $count } за минуту. Подождите минуту: до тех пор я пропускаю то, что вы присылаете.
apology = Простите, у меня что-то сломалось, и я не смог ответить. Попробуйте ещё раз.

## Settings

artist-on = 🎯 Только { $artist } · изменить: /artist
artist-set =
    🎯 Ищу только <b>{ $artist }</b> ещё { $hours } { $hours ->
        [one] час
        [few] часа
       *[other] часов
    }.
artist-current = 🎯 Сейчас я ищу только <b>{ $artist }</b>. Чтобы выбрать другого исполнителя, отправьте /artist и имя.
artist-usage = Я ищу среди всех исполнителей. Чтобы искать только одного, отправьте его имя так: <code>/artist Кино</code>
artist-unknown = В фонотеке нет исполнителя, похожего на «{ $name }», поэтому ничего не изменилось.
artist-cleared = Снова ищу среди всех исполнителей.
button-all-artists = Искать среди всех
language-question = На каком языке мне говорить?
language-set = Буду говорить по-русски.
button-language-auto = Как в Telegram

## History

tonight =
    <b>Сегодня вечером: { $count } { $count ->
        [one] песня
        [few] песни
       *[other] песен
    }</b>
button-playlist = Файл плейлиста
tonight-empty = Сегодня песен ещё не было. Пришлите голосовое; прежние песни — в /history.
history = <b>Ваши песни</b>, страница { $page } из { $pages }
history-empty = Я ещё не назвал вам ни одной песни. Пришлите голосовое.
button-newer = ‹ Новее
button-older = Старше ›
button-csv = Скачать CSV
csv-separator = ;
csv-time = время
csv-title = название
csv-artist = исполнитель
csv-position = секунд от начала песни

## For admins

admins-only = Это могут только администраторы. Нужный для этого id покажет /whoami.
added = Добавлено: <b>{ $name }</b>. Чтобы распознать файл, а не добавить, пришлите его с подписью /id.
added-several = Из этого файла добавлено песен: { $count }.
already-added = Этот файл уже есть в фонотеке: <b>{ $name }</b>.
library-busy = Фонотеку сейчас меняет другая программа. Повторите, когда она закончит.
library-trouble = Не удалось записать в фонотеку: { $cause }
remove-usage = Отправьте часть названия, имя исполнителя или id трека: <code>/remove кукушка</code>
remove-unknown = Нет треков по запросу «{ $query }».
remove-which = Какой трек?
remove-too-many = Какой трек? Это первые { $shown } из { $count }; добавьте слов, чтобы уточнить.
remove-question = Удалить <b>{ $name }</b> ({ $length }, id { $id }) из фонотеки?
removed = Удалено: <b>{ $name }</b>.
remove-gone = Этого трека уже нет в фонотеке.
cancelled = Ничего не изменилось.
button-remove = Удалить
button-cancel = Отмена
stats-library =
    <b>Фонотека</b>: { $tracks } { $tracks ->
        [one] трек
        [few] трека
       *[other] треков
    }, { $artists } { $artists ->
        [one] исполнитель
        [few] исполнителя
       *[other] исполнителей
    }, { $length }, { $megabytes } МБ
stats-genres = Жанры: { $genres }
stats-queue = Ждут ответа: { $count }
tally =
    <b>{ $period }</b>: { $recordings } { $recordings ->
        [one] запись
        [few] записи
       *[other] записей
    } от { $users } { $users ->
        [one] пользователя
       *[other] пользователей
    }; не уверен: { $unsure }, не та песня: { $wrong }
period-day = За сутки
period-all = За всё время
misses-none = Промахов пока нет.
misses-heading = <b>Последние промахи</b>
miss-not-sure = 🤔 { $when } · не уверен
miss-wrong = ❌ { $when } · не та песня
miss-chosen = Пользователь выбрал: { $name }
reindex-no-folders = Я пока не знаю ни одной папки. Выполните на сервере <code>gigprint index build ПАПКА</code>.
reindex-looking = Ищу музыку в { $folder }…
reindex-progress = Индексирую { $folder }: { $done } из { $total }
reindex-done = <b>Готово.</b> Добавлено: { $added }, обновлено: { $updated }, перемещено: { $moved }, без изменений: { $unchanged }, не найдено: { $missing }, с ошибкой: { $failed }.
reindex-ignored = Пропущено файлов и папок: { $ignored }. Удалено треков из таких мест: { $excluded }.
reindex-no-music = ⚠️ В { $folder } нет музыки, поэтому там ничего не изменилось. Диск подключён?
reindex-failure = ⚠️ { $name }: { $cause }

## Genres

genre = Жанр: { $name }
genre-torn = Жанр: { $first } или { $second }
genre-blues = блюз
genre-classical = классика
genre-country = кантри
genre-electronic = электроника
genre-hiphop = хип-хоп
genre-jazz = джаз
genre-metal = метал
genre-pop = поп
genre-reggae = регги
genre-rock = рок

## Set lists

setlist =
    📋 <b>Сет-лист: { $count } { $count ->
        [one] песня
        [few] песни
       *[other] песен
    }</b> за { $length }
setlist-song = { $time } { $name }
setlist-unknown = { $time } <i>Незнакомая мне песня</i>
setlist-empty = В этой записи я не услышал музыки.
setlist-busy = Я разбираю другие длинные записи. Пришлите эту ещё раз через несколько минут.

## Similar tracks

button-similar = Похожие
similar = 🎧 Похоже на <b>{ $name }</b>:
similar-track = { $number }. { $name } · <i>{ $why }</i>
similar-none = В моей фонотеке нет других песен для сравнения.
trait-timbre = похожий тембр
trait-dark = тёмный звук
trait-bright = яркий звук
trait-rhythm = похожий ритм
trait-flowing = свободный, плавный ритм
trait-steady_beat = чёткий бит
trait-harmony = похожая гармония
trait-blurred_chords = плотная гармония
trait-plain_chords = простые аккорды
trait-dynamics = похожая динамика
trait-even_loudness = ровная громкость
trait-wide_dynamics = широкая динамика

## Duplicates

copy-question =
    В фонотеке это уже есть: <b>{ $name }</b> ({ $length }, id { $id }).
    По сравнению с вашим файлом это { $relation }. Добавить и ваш?
copy-gone = Я больше не вижу этот файл. Пришлите его ещё раз.
button-add-anyway = Всё равно добавить
duplicates =
    <b>{ $count } { $count ->
        [one] группа
        [few] группы
       *[other] групп
    } дубликатов</b>, можно освободить { $megabytes } МБ
duplicates-none = В фонотеке нет дубликатов.
duplicates-keep = ✓ id { $id }, { $file }: { $why }
duplicates-copy = • id { $id }, { $file }: { $relation }
duplicates-footer = /remove и id убирает трек из фонотеки. На сервере <code>gigprint duplicates</code> покажет все группы полностью.
copy-has-more = есть свой звук
copy-better = лучшего качества
copy-absent = но его файл пропал или изменился
relation-itself = этот самый файл
relation-same_bytes = тот же файл
relation-same_audio = тот же звук
relation-same_recording = та же запись
relation-inside = более короткий отрезок
relation-contains = более длинный отрезок
merit-present = другой файл пропал или изменился
merit-not_in_a_bin = не в корзине и не в снимке
merit-in_album_file = часть файла альбома
merit-not_a_link = не ссылка
merit-complete = полнее
merit-bandwidth = больше высоких частот
merit-stereo = не моно
merit-lossless = без потерь
merit-bit_depth = выше разрядность
merit-channels = больше каналов
merit-sample_rate = выше частота дискретизации
merit-bit_rate = выше битрейт
merit-tagged = указан исполнитель
merit-smaller = не хуже и меньше
merit-less_silence = меньше тишины
merit-first = первый среди равных

## The menu

menu-id = Назвать песню из записи, на которую вы отвечаете
menu-chords = Найти песню и аккорды по названию
menu-songs = Песни, которые я знаю
menu-artist = Искать только одного исполнителя
menu-tonight = Песни этого вечера
menu-history = Прежние песни и выгрузка в CSV
menu-language = Сменить язык
menu-privacy = Что о вас хранится
menu-forget = Стереть всё, что о вас хранится
menu-whoami = Ваш id в Telegram
menu-help = Как это работает
menu-stats = Фонотека и статистика
menu-misses = Неуверенные и неверные ответы
menu-remove = Удалить трек
menu-reindex = Заново проиндексировать папки
menu-duplicates = Найти копии одной записи
