@echo off
rem Runs an installed Tandem, from the folder lib beside this script's own.
setlocal
set "LIB=%~dp0..\lib"
set "JAVA=java"
if defined JAVA_HOME set "JAVA=%JAVA_HOME%\bin\java.exe"
if defined JAVA_HOME (if exist "%JAVA%" goto run) else (where /q java && goto run)
echo Tandem needs Java 17 or newer. Install it, or point JAVA_HOME at it. 1>&2
exit /b 1

:run
rem A class path, because the embedded PostgreSQL for Windows is a jar of its own.
"%JAVA%" "@%LIB%\jvm.options" --enable-native-access=ALL-UNNAMED %TANDEM_JAVA_OPTS% -cp "%LIB%\tandem.jar;%LIB%\postgres-windows.jar" io.tandem.cli.Main %*
exit /b %ERRORLEVEL%
