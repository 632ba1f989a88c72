@echo off
rem Runs joulegraph from the unpacked distribution archive, on Windows.
setlocal EnableExtensions DisableDelayedExpansion
for %%F in ("%~dp0..") do set "root=%%~fF"
set "jar=%root%\lib\joulegraph.jar"
set "options=%root%\lib\jvm.options"
set "cache=%LOCALAPPDATA%\joulegraph\classes"
set "java="
set "quick="
if not exist "%jar%" goto no_jar

if not defined JAVA_HOME goto search_path
set "java=%JAVA_HOME:"=%\bin\java.exe"
goto found
:search_path
for %%F in (java.exe) do set "java=%%~$PATH:F"
:found
if not defined java goto no_java
if not exist "%java%" goto no_java

rem An archive of classes fits one jar under one Java, so it is named by their sizes and times.
for %%F in ("%jar%") do set "name=%%~zF-%%~tF"
for %%F in ("%java%") do set "name=%name%-%%~zF-%%~tF"
set "name=%name::=%"
set "name=%name:/=%"
set "name=%name: =%.jsa"
set "archive=%root%\lib\%name%"
if exist "%archive%" goto run
if exist "%cache%\%name%" goto use_cache

rem An older Java would fail with status 1, which means that a budget was not met.
"%java%" "@%options%" -jar "%jar%" --version >nul 2>&1 <nul
if errorlevel 1 goto old_java
call :archive_classes
if exist "%archive%" goto run
if not exist "%cache%" mkdir "%cache%" 2>nul
set "archive=%cache%\%name%"
call :archive_classes
:use_cache
set "archive=%cache%\%name%"

:run
if exist "%archive%" for %%F in ("%archive%") do if not "%%~zF"=="0" set quick="-XX:SharedArchiveFile=%archive%"
"%java%" "@%options%" %quick% %JAVA_OPTS% -jar "%jar%" %*
exit /b %errorlevel%

rem Where Java cannot make the archive, the file stays empty, so that it is not tried at every start.
:archive_classes
set "draft=%archive%.%random%"
(type nul >"%draft%") 2>nul
if not exist "%draft%" exit /b
pushd "%root%"
"%java%" "@%options%" -cp "%jar%" io.joulegraph.cli.internal.ClassArchive "%draft%" >nul 2>&1 <nul
popd
move /y "%draft%" "%archive%" >nul 2>&1
exit /b

:no_jar
>&2 echo joulegraph: lib\joulegraph.jar is missing. Put this folder on the PATH; a copy of the launcher does not work.
exit /b 70
:no_java
>&2 echo joulegraph: Java is missing. Install Java 17 or newer, or correct JAVA_HOME.
exit /b 70
:old_java
>&2 echo joulegraph: this Java cannot run it. Install Java 17 or newer, or set JAVA_HOME.
exit /b 70
