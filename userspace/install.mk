# SPDX-License-Identifier: GPL-2.0
override PREFIX := $(patsubst %/,%,$(or $(PREFIX),/usr/local))
BINDIR ?= $(PREFIX)/bin
SBINDIR ?= $(PREFIX)/sbin
# renetctl looks here, from its own folder.
PRELOADDIR = $(shell dirname "$(BINDIR)")/lib/renet
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man
DOCDIR ?= $(DATADIR)/doc/renet
UNITDIR ?= $(PREFIX)/lib/systemd/system
COMPLETIONDIR ?= $(DATADIR)/bash-completion/completions
PYTHONDIR ?= $(DATADIR)/renet/python
SRCDIR ?= $(PREFIX)/src
INSTALL ?= install

DAEMONS := renetd $(DRIVERS) renet-switch-ovs renet-lab
COMPLETIONS := $(basename $(notdir $(wildcard userspace/completion/*.bash)))
EXAMPLES := renetd.conf keepalived.conf
SCRIPTS := matching.py experiment.py
MODULE_SOURCES = $(filter-out %.mod.c %/have.h,$(wildcard Kbuild kmod/Kbuild \
		 kmod/compat/Kbuild.probes kmod/*.[ch] kmod/*/*.[ch] kmod/uapi/linux/*.h))
MODULE_DIR = $(DESTDIR)$(SRCDIR)/renet-$(VERSION)

# Only an installation into the running system involves DKMS and systemd.
LIVE = $(if $(DESTDIR),,$(filter /usr /usr/local,$(PREFIX)))
DKMS_MODULE := userspace/dkms-module
HAVE_RST2MAN := $(shell command -v $(or $(RST2MAN),rst2man))

# $(call install_unit,FILE,NAME): a unit that reads /etc/renet/NAME.conf.
install_unit = sed 's|@SBINDIR@|$(SBINDIR)|; s|@NAME@|$(2)|' \
	userspace/service/renetd.service.in >"$(DESTDIR)$(UNITDIR)/$(1)" && \
	chmod 644 "$(DESTDIR)$(UNITDIR)/$(1)"
# Earlier releases installed the lab's module as one file.
remove_lab = rm -rf "$(DESTDIR)$(PYTHONDIR)"/renet_lab "$(DESTDIR)$(PYTHONDIR)"/renet_lab.py \
	"$(DESTDIR)$(PYTHONDIR)"/__pycache__/renet_lab.*.pyc
reload_systemd = test ! -d /run/systemd/system || systemctl daemon-reload

install: install-tools install-module-source $(if $(HAVE_RST2MAN),install-man)
	@test -n "$(HAVE_RST2MAN)" || echo "The man pages are left out:" \
		"they need rst2man, from python3-docutils." >&2
	$(if $(LIVE),$(reload_systemd))
	$(if $(LIVE),$(DKMS_MODULE) install "$(MODULE_DIR)" $(VERSION))

install-tools: userspace
	$(INSTALL) -D -t "$(DESTDIR)$(BINDIR)" $(B)/renetctl
	$(INSTALL) -D -m 644 -t "$(DESTDIR)$(PRELOADDIR)" $(B)/librenet-run.so
	$(INSTALL) -D -t "$(DESTDIR)$(SBINDIR)" $(DAEMONS:%=$(B)/%)
	$(INSTALL) -D -m 644 -t "$(DESTDIR)$(INCLUDEDIR)/linux" \
		kmod/uapi/linux/renet.h
	$(INSTALL) -D -m 644 -t "$(DESTDIR)$(DOCDIR)/examples" \
		$(EXAMPLES:%=userspace/service/%)
	$(INSTALL) -t "$(DESTDIR)$(DOCDIR)/examples" $(SCRIPTS:%=userspace/examples/%)
	$(remove_lab)
	$(INSTALL) -D -m 644 -t "$(DESTDIR)$(PYTHONDIR)/renet_lab" $(LAB_SOURCES)
	for name in $(COMPLETIONS); do \
		$(INSTALL) -D -m 644 userspace/completion/$$name.bash \
			"$(DESTDIR)$(COMPLETIONDIR)/$$name" || exit; \
	done
	$(INSTALL) -d "$(DESTDIR)$(UNITDIR)"
	$(call install_unit,renetd.service,renetd)
	$(call install_unit,renetd@.service,%i)

install-man: man
	for page in $(MAN_PAGES); do \
		$(INSTALL) -D -m 644 $(B)/man/$$page \
			"$(DESTDIR)$(MANDIR)/man$${page##*.}/$$page" || exit; \
	done

# A directory of that name with a Makefile is somebody's source tree.
install-module-source:
	@test ! -e "$(MODULE_DIR)/Makefile" || { echo "$(MODULE_DIR) holds a" \
		"whole source tree; move it, or say SRCDIR=DIRECTORY" >&2; exit 1; }
	rm -rf "$(MODULE_DIR)"
	for file in dkms.conf $(MODULE_SOURCES); do \
		$(INSTALL) -D -m 644 $$file "$(MODULE_DIR)/$$file" || exit; \
	done
	sed -i 's/^PACKAGE_VERSION=.*/PACKAGE_VERSION="$(VERSION)"/' \
		"$(MODULE_DIR)/dkms.conf"

uninstall:
	$(if $(LIVE),$(DKMS_MODULE) remove)
	test -e "$(MODULE_DIR)/Makefile" || rm -rf "$(MODULE_DIR)"
	rm -f "$(DESTDIR)$(BINDIR)/renetctl" \
		"$(DESTDIR)$(PRELOADDIR)/librenet-run.so" \
		$(DAEMONS:%="$(DESTDIR)$(SBINDIR)/%") \
		"$(DESTDIR)$(INCLUDEDIR)/linux/renet.h" \
		$(EXAMPLES:%="$(DESTDIR)$(DOCDIR)/examples/%") \
		$(SCRIPTS:%="$(DESTDIR)$(DOCDIR)/examples/%") \
		$(COMPLETIONS:%="$(DESTDIR)$(COMPLETIONDIR)/%") \
		"$(DESTDIR)$(UNITDIR)/renetd.service" \
		"$(DESTDIR)$(UNITDIR)/renetd@.service"
	for page in $(MAN_PAGES); do \
		rm -f "$(DESTDIR)$(MANDIR)/man$${page##*.}/$$page"; \
	done
	$(remove_lab)
	@rmdir "$(DESTDIR)$(DOCDIR)"/examples "$(DESTDIR)$(DOCDIR)" \
		"$(DESTDIR)$(DATADIR)"/renet/python/__pycache__ \
		"$(DESTDIR)$(DATADIR)"/renet/python "$(DESTDIR)$(DATADIR)"/renet \
		"$(DESTDIR)$(PRELOADDIR)" 2>/dev/null || :
	$(if $(LIVE),$(reload_systemd))

# Builds in a copy, since dpkg-buildpackage cleans its tree and writes above it.
DEB_TREE := $(B)/deb/renet

deb:
	@dpkg-checkbuilddeps 2>/dev/null || tests/install-packages deb
	rm -rf $(B)/deb $(B)/renet-*.deb
	mkdir -p $(DEB_TREE)
	cp -R Makefile Kbuild dkms.conf kmod userspace tests Documentation \
		debian $(DEB_TREE)
	date=$${SOURCE_DATE_EPOCH:-$$(git log -1 --format=%ct 2>/dev/null || date +%s)}; \
	sed "s/@VERSION@/$(VERSION)/; s/@DATE@/$$(date -uRd @$$date)/" \
		debian/changelog.in >$(DEB_TREE)/debian/changelog
	cd $(DEB_TREE) && MAKEFLAGS= dpkg-buildpackage --build=binary --no-sign
	mv $(B)/deb/renet-dkms_*.deb $(B)/deb/renet-tools_*.deb $(B)

.PHONY: install install-tools install-man install-module-source uninstall deb
